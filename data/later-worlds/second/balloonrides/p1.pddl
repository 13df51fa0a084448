(define (problem learn-1) (:domain balloonrides)
  (:objects
    balloon1 - balloon
    passenger1 passenger2 - passenger)
  (:init
    (= (body-weight passenger1) 65)
    (= (body-weight passenger2) 80)
    (= (height balloon1) 0)
    (= (max-lift balloon1) 180)
    (= (payload balloon1) 0)
    (= (propane balloon1) 50)
    (waiting passenger1)
    (waiting passenger2))
  (:goal (and
    (enjoyed passenger1)
    (waiting passenger1)
    (enjoyed passenger2)
    (waiting passenger2))))
