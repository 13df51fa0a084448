(define (problem learn-3) (:domain trawler)
  (:objects
    boat1 - boat
    ground1 ground2 ground3 - ground)
  (:init
    (= (diesel boat1) 12)
    (= (haul-size ground1) 5)
    (= (haul-size ground2) 5)
    (= (haul-size ground3) 5)
    (= (hold boat1) 0)
    (= (hold-limit boat1) 14)
    (= (landed) 0)
    (= (quota boat1) 24)
    (= (steaming ground1) 8)
    (= (steaming ground2) 3)
    (= (steaming ground3) 8)
    (closed-area ground3)
    (in-port boat1))
  (:goal (and
    (in-port boat1)
    (>= (landed) 9))))
