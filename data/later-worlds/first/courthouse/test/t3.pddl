(define (problem test-3) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 suit5 suit6 suit7 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 courtroom3 - courtroom)
  (:init
    (conflicted judge2 suit6)
    (conflicted judge3 suit2)
    (conflicted judge3 suit5)
    (contested suit2)
    (contested suit5)
    (contested suit6)
    (contested suit7)
    (drafted suit2)
    (drafted suit3)
    (drafted suit6)
    (filed suit1)
    (filed suit4)
    (filed suit5)
    (filed suit7))
  (:goal (and
    (sealed suit1)
    (sealed suit2)
    (sealed suit3)
    (sealed suit4)
    (sealed suit5)
    (sealed suit6)
    (sealed suit7))))
