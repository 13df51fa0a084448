(define (problem learn-2) (:domain printshop)
  (:objects
    press1 - press
    job1 job2 - job)
  (:init
    (= (blank-plates) 4)
    (= (colours job1) 1)
    (= (colours job2) 2)
    (= (feeder press1) 550)
    (= (feeder-limit press1) 1500)
    (= (run-length job1) 700)
    (= (run-length job2) 650)
    (= (since-wash press1) 0)
    (= (units press1) 4)
    (idle press1)
    (proofed job1))
  (:goal (and
    (printed job1)
    (printed job2))))
