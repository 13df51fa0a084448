(define (problem test-4) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 suit5 suit6 suit7 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 courtroom3 - courtroom)
  (:init
    (conflicted judge1 suit1)
    (conflicted judge3 suit2)
    (conflicted judge3 suit6)
    (contested suit1)
    (contested suit2)
    (drafted suit1)
    (drafted suit3)
    (drafted suit4)
    (drafted suit5)
    (drafted suit6)
    (filed suit2)
    (filed suit7))
  (:goal (and
    (decided suit1)
    (decided suit2)
    (sealed suit3)
    (sealed suit4)
    (sealed suit5)
    (decided suit6)
    (sealed suit7))))
