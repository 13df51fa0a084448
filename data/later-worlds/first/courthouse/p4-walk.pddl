(define (problem learn-4) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 - suit
    judge1 judge2 - judge
    courtroom1 courtroom2 - courtroom)
  (:init
    (conflicted judge2 suit1)
    (conflicted judge2 suit3)
    (contested suit1)
    (contested suit2)
    (contested suit3)
    (drafted suit1)
    (drafted suit2)
    (filed suit3))
  (:goal (and
    (decided suit1)
    (sealed suit2)
    (sealed suit3))))
