(define (problem learn-1) (:domain readymix)
  (:objects
    mixer1 - mixer
    pour1 pour2 - pour)
  (:init
    (= (cement) 4)
    (= (drum mixer1) 0)
    (= (drum-limit mixer1) 6)
    (= (volume pour1) 2)
    (= (volume pour2) 3)
    (at-plant mixer1)
    (dirty mixer1)
    (formwork-passed pour1))
  (:goal (and
    (placed pour1)
    (placed pour2))))
