(define (problem learn-2) (:domain balloonrides)
  (:objects
    balloon1 - balloon
    passenger1 passenger2 - passenger)
  (:init
    (= (body-weight passenger1) 65)
    (= (body-weight passenger2) 100)
    (= (height balloon1) 0)
    (= (max-lift balloon1) 260)
    (= (payload balloon1) 0)
    (= (propane balloon1) 20)
    (waiting passenger1)
    (waiting passenger2))
  (:goal (and
    (enjoyed passenger1)
    (waiting passenger1)
    (enjoyed passenger2)
    (waiting passenger2))))
