(define (problem test-2) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 suit5 suit6 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 courtroom3 - courtroom)
  (:init
    (conflicted judge2 suit4)
    (conflicted judge2 suit5)
    (conflicted judge2 suit6)
    (conflicted judge3 suit2)
    (contested suit1)
    (contested suit2)
    (contested suit3)
    (contested suit4)
    (contested suit5)
    (contested suit6)
    (drafted suit1)
    (drafted suit3)
    (drafted suit4)
    (drafted suit5)
    (drafted suit6)
    (filed suit2))
  (:goal (and
    (decided suit1)
    (sealed suit2)
    (decided suit3)
    (decided suit4)
    (sealed suit5)
    (sealed suit6))))
