(define (problem learn-4) (:domain trawler)
  (:objects
    boat1 - boat
    ground1 ground2 ground3 - ground)
  (:init
    (= (diesel boat1) 5)
    (= (haul-size ground1) 4)
    (= (haul-size ground2) 3)
    (= (haul-size ground3) 3)
    (= (hold boat1) 0)
    (= (hold-limit boat1) 9)
    (= (landed) 0)
    (= (quota boat1) 36)
    (= (steaming ground1) 7)
    (= (steaming ground2) 2)
    (= (steaming ground3) 5)
    (closed-area ground2)
    (in-port boat1))
  (:goal (and
    (in-port boat1)
    (>= (landed) 11))))
