(define (problem learn-3) (:domain polling)
  (:objects
    station1 station2 - station
    voter1 voter2 voter3 voter4 voter5 - voter)
  (:init
    (on-roll voter1 station1)
    (on-roll voter2 station2)
    (on-roll voter3 station1)
    (on-roll voter4 station2)
    (on-roll voter5 station2)
    (photo-id voter1)
    (photo-id voter2)
    (photo-id voter3)
    (photo-id voter4)
    (photo-id voter5)
    (postal voter2))
  (:goal (and
    (declared)
    (counted voter1)
    (counted voter2)
    (counted voter3)
    (counted voter4)
    (counted voter5))))
