(define (problem learn-2) (:domain readymix)
  (:objects
    mixer1 - mixer
    pour1 pour2 - pour)
  (:init
    (= (cement) 16)
    (= (drum mixer1) 0)
    (= (drum-limit mixer1) 7)
    (= (volume pour1) 1)
    (= (volume pour2) 6)
    (at-plant mixer1)
    (formwork-passed pour1)
    (formwork-passed pour2))
  (:goal (and
    (placed pour1)
    (placed pour2))))
