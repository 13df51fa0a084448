(define (problem learn-1) (:domain trawler)
  (:objects
    boat1 - boat
    ground1 ground2 - ground)
  (:init
    (= (diesel boat1) 5)
    (= (haul-size ground1) 3)
    (= (haul-size ground2) 6)
    (= (hold boat1) 0)
    (= (hold-limit boat1) 13)
    (= (landed) 0)
    (= (quota boat1) 29)
    (= (steaming ground1) 2)
    (= (steaming ground2) 5)
    (closed-area ground2)
    (in-port boat1))
  (:goal (and
    (in-port boat1)
    (>= (landed) 6))))
