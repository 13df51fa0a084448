(define (problem learn-1) (:domain tailor)
  (:objects
    client1 client2 - client
    bolt1 bolt2 - bolt
    thread1 thread2 - thread
    machine1 - machine
    garment1 garment2 - garment)
  (:init
    (chosen garment1 bolt1)
    (chosen garment2 bolt1)
    (fitting-room-free)
    (matches thread1 bolt1)
    (matches thread2 bolt2)
    (ordered-by garment1 client1)
    (ordered-by garment2 client1)
    (threaded machine1 thread2)
    (uncut garment1)
    (uncut garment2))
  (:goal (and
    (collected garment1)
    (collected garment2))))
