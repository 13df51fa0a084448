(define (problem learn-1) (:domain polling)
  (:objects
    station1 station2 - station
    voter1 voter2 voter3 voter4 - voter)
  (:init
    (on-roll voter1 station1)
    (on-roll voter2 station2)
    (on-roll voter3 station1)
    (on-roll voter4 station2)
    (photo-id voter1)
    (photo-id voter2)
    (photo-id voter3)
    (photo-id voter4)
    (postal voter3))
  (:goal (and
    (declared)
    (counted voter2))))
