(define (problem learn-1) (:domain studio)
  (:objects
    song1 - song
    mic1 mic2 - mic
    track1 track2 track3 - track)
  (:init
    (condenser mic1)
    (condenser mic2)
    (in-locker mic1)
    (in-locker mic2)
    (part-of track1 song1)
    (part-of track2 song1)
    (part-of track3 song1)
    (rhythm track1))
  (:goal (and
    (mixed song1))))
