(define (problem learn-2) (:domain trawler)
  (:objects
    boat1 - boat
    ground1 ground2 - ground)
  (:init
    (= (diesel boat1) 9)
    (= (haul-size ground1) 3)
    (= (haul-size ground2) 5)
    (= (hold boat1) 0)
    (= (hold-limit boat1) 14)
    (= (landed) 0)
    (= (quota boat1) 20)
    (= (steaming ground1) 9)
    (= (steaming ground2) 7)
    (in-port boat1))
  (:goal (and
    (in-port boat1)
    (>= (landed) 8))))
