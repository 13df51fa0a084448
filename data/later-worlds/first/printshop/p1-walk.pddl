(define (problem learn-1) (:domain printshop)
  (:objects
    press1 - press
    job1 job2 - job)
  (:init
    (= (blank-plates) 7)
    (= (colours job1) 1)
    (= (colours job2) 4)
    (= (feeder press1) 250)
    (= (feeder-limit press1) 1500)
    (= (run-length job1) 200)
    (= (run-length job2) 850)
    (= (since-wash press1) 300)
    (= (units press1) 4)
    (idle press1)
    (proofed job1))
  (:goal (and
    (printed job1)
    (printed job2))))
