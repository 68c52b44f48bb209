namespace X2Stream.Simulate.Wire;

/// <summary>RFC 9260 3.2.</summary>
internal enum ChunkType : byte
{
    Data = 0, Init = 1, InitAck = 2, Sack = 3, Heartbeat = 4, Abort = 6, Shutdown = 7, ShutdownAck = 8,
    CookieEcho = 10, CookieAck = 11, ShutdownComplete = 14,
}
