(define (problem learn-3) (:domain tailor)
  (:objects
    client1 client2 - client
    bolt1 bolt2 bolt3 - bolt
    thread1 thread2 - thread
    machine1 - machine
    garment1 garment2 garment3 - garment)
  (:init
    (chosen garment1 bolt3)
    (chosen garment2 bolt3)
    (chosen garment3 bolt1)
    (fitting-room-free)
    (matches thread1 bolt2)
    (matches thread2 bolt1)
    (matches thread2 bolt3)
    (measured client1)
    (ordered-by garment1 client2)
    (ordered-by garment2 client2)
    (ordered-by garment3 client1)
    (threaded machine1 thread2)
    (uncut garment1)
    (uncut garment2)
    (uncut garment3))
  (:goal (and
    (collected garment1)
    (collected garment2)
    (collected garment3))))
