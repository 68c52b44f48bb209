namespace X2Stream.Ingest.Sctp;

/// <summary>O-RAN's E2AP, which some stacks send on X2AP's port with PPID 0, in an envelope of the same form.</summary>
internal static class E2ap
{
    private const int GlobalE2NodeId = 3, GlobalRicId = 4, RicRequestId = 29, TransactionId = 49, LastProcedure = 18;

    /// <summary>
    /// Whether a message begins with an IE that leads nearly every E2AP message. In X2AP these numbers belong to IEs
    /// that never come first.
    /// </summary>
    public static bool Begins(ReadOnlySpan<byte> message)
    {
        // The PDU's choice, the procedure code, the criticality, and a length of one byte or two
        if (message is not [0 or 0x20 or 0x40, >= 1 and <= LastProcedure, _, var length, _, ..])
        {
            return false;
        }

        // The extension bit, the number of IEs, and the first one's ID, criticality and length
        return message[(length >> 6 == 2 ? 5 : 4)..] is [0, 0, > 0, 0, var id, _, var bytes, ..]
            && (id, (int)bytes) is (RicRequestId, 5) or (TransactionId, 2) or (GlobalRicId, 7) or (GlobalE2NodeId, _)
            && (id != GlobalE2NodeId || message[1] == 1);
    }
}
