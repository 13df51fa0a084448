(define (problem learn-6) (:domain tailor)
  (:objects
    client1 client2 client3 - client
    bolt1 bolt2 bolt3 - bolt
    thread1 thread2 thread3 - thread
    machine1 machine2 - machine
    garment1 garment2 garment3 garment4 garment5 - garment)
  (:init
    (chosen garment1 bolt3)
    (chosen garment2 bolt2)
    (chosen garment3 bolt3)
    (chosen garment4 bolt2)
    (chosen garment5 bolt2)
    (fitting-room-free)
    (matches thread1 bolt1)
    (matches thread1 bolt2)
    (matches thread1 bolt3)
    (measured client2)
    (ordered-by garment1 client2)
    (ordered-by garment2 client1)
    (ordered-by garment3 client3)
    (ordered-by garment4 client2)
    (ordered-by garment5 client2)
    (threaded machine1 thread1)
    (threaded machine2 thread1)
    (uncut garment1)
    (uncut garment2)
    (uncut garment3)
    (uncut garment4)
    (uncut garment5))
  (:goal (and
    (collected garment1)
    (collected garment2)
    (collected garment3)
    (collected garment4)
    (collected garment5))))
