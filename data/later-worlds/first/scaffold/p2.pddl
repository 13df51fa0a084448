(define (problem learn-2) (:domain scaffold)
  (:objects
    bay1 bay2 bay3 bay4 - bay
    job1 job2 - job)
  (:init
    (grounded bay1)
    (grounded bay4)
    (reaches bay1 job1)
    (reaches bay3 job1)
    (reaches bay4 job2)
    (rests-on bay2 bay1)
    (rests-on bay3 bay2)
    (windward bay1)
    (windward bay4))
  (:goal (and
    (not (erected bay1))
    (not (erected bay2))
    (not (erected bay3))
    (not (erected bay4))
    (done job1)
    (done job2))))
