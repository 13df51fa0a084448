(define (problem learn-6) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 suit5 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 - courtroom)
  (:init
    (conflicted judge1 suit1)
    (conflicted judge2 suit4)
    (conflicted judge3 suit2)
    (conflicted judge3 suit3)
    (conflicted judge3 suit5)
    (contested suit2)
    (contested suit4)
    (drafted suit1)
    (drafted suit2)
    (drafted suit3)
    (drafted suit4)
    (drafted suit5))
  (:goal (and
    (decided suit1)
    (sealed suit2)
    (decided suit3)
    (sealed suit4)
    (decided suit5))))
