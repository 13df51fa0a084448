(define (problem learn-2) (:domain courthouse)
  (:objects
    suit1 suit2 - suit
    judge1 judge2 - judge
    courtroom1 - courtroom)
  (:init
    (conflicted judge2 suit2)
    (contested suit1)
    (contested suit2)
    (drafted suit1)
    (drafted suit2))
  (:goal (and
    (sealed suit1)
    (sealed suit2))))
