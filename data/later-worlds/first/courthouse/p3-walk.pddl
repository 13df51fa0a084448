(define (problem learn-3) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 - suit
    judge1 judge2 - judge
    courtroom1 courtroom2 - courtroom)
  (:init
    (conflicted judge2 suit1)
    (conflicted judge2 suit3)
    (contested suit1)
    (drafted suit1)
    (drafted suit2)
    (drafted suit3))
  (:goal (and
    (sealed suit1)
    (decided suit2)
    (sealed suit3))))
