(define (problem learn-5) (:domain tailor)
  (:objects
    client1 client2 client3 - client
    bolt1 bolt2 bolt3 - bolt
    thread1 thread2 thread3 - thread
    machine1 machine2 - machine
    garment1 garment2 garment3 garment4 - garment)
  (:init
    (chosen garment1 bolt1)
    (chosen garment2 bolt3)
    (chosen garment3 bolt1)
    (chosen garment4 bolt2)
    (fitting-room-free)
    (matches thread1 bolt1)
    (matches thread1 bolt3)
    (matches thread2 bolt2)
    (measured client1)
    (measured client3)
    (ordered-by garment1 client3)
    (ordered-by garment2 client2)
    (ordered-by garment3 client2)
    (ordered-by garment4 client2)
    (threaded machine1 thread3)
    (threaded machine2 thread2)
    (uncut garment1)
    (uncut garment2)
    (uncut garment3)
    (uncut garment4))
  (:goal (and
    (collected garment1)
    (collected garment2)
    (collected garment3)
    (collected garment4))))
