(define (problem test-1) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 suit5 suit6 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 courtroom3 - courtroom)
  (:init
    (conflicted judge2 suit6)
    (conflicted judge3 suit1)
    (conflicted judge3 suit2)
    (contested suit1)
    (contested suit2)
    (contested suit3)
    (contested suit4)
    (contested suit5)
    (contested suit6)
    (drafted suit1)
    (drafted suit2)
    (drafted suit3)
    (drafted suit6)
    (filed suit4)
    (filed suit5))
  (:goal (and
    (sealed suit1)
    (decided suit2)
    (sealed suit3)
    (sealed suit4)
    (sealed suit5)
    (decided suit6))))
