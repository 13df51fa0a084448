(define (problem learn-4) (:domain tailor)
  (:objects
    client1 client2 - client
    bolt1 bolt2 bolt3 - bolt
    thread1 thread2 - thread
    machine1 - machine
    garment1 garment2 garment3 - garment)
  (:init
    (chosen garment1 bolt1)
    (chosen garment2 bolt3)
    (chosen garment3 bolt3)
    (fitting-room-free)
    (matches thread2 bolt1)
    (matches thread2 bolt2)
    (matches thread2 bolt3)
    (ordered-by garment1 client2)
    (ordered-by garment2 client2)
    (ordered-by garment3 client2)
    (threaded machine1 thread1)
    (uncut garment1)
    (uncut garment2)
    (uncut garment3))
  (:goal (and
    (collected garment1)
    (collected garment2)
    (collected garment3))))
