(define (problem learn-1) (:domain courthouse)
  (:objects
    suit1 suit2 - suit
    judge1 judge2 - judge
    courtroom1 - courtroom)
  (:init
    (conflicted judge1 suit1)
    (conflicted judge2 suit2)
    (drafted suit1)
    (drafted suit2))
  (:goal (and
    (decided suit1)
    (decided suit2))))
