(define (problem learn-5) (:domain courthouse)
  (:objects
    suit1 suit2 suit3 suit4 - suit
    judge1 judge2 judge3 - judge
    courtroom1 courtroom2 - courtroom)
  (:init
    (conflicted judge3 suit2)
    (conflicted judge3 suit3)
    (conflicted judge3 suit4)
    (contested suit1)
    (drafted suit1)
    (drafted suit2)
    (drafted suit4)
    (filed suit3))
  (:goal (and
    (sealed suit1)
    (sealed suit2)
    (sealed suit3)
    (sealed suit4))))
