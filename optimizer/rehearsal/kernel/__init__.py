"""The compiled part of a rehearsal. It needs only `twin.compiled`, so it is cached on its own."""
