(define (problem learn-2) (:domain polling)
  (:objects
    station1 station2 - station
    voter1 voter2 voter3 voter4 - voter)
  (:init
    (on-roll voter1 station2)
    (on-roll voter2 station1)
    (on-roll voter3 station2)
    (on-roll voter4 station2)
    (photo-id voter1)
    (photo-id voter3)
    (postal voter2))
  (:goal (and
    (declared)
    (counted voter1)
    (counted voter3)
    (counted voter4))))
