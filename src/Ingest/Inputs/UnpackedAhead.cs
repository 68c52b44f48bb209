namespace X2Stream.Ingest.Inputs;

/// <summary>A compressed file that a thread of its own unpacks, from before its turn has come.</summary>
internal sealed class UnpackedAhead : Input
{
    private readonly PipedStream _bytes;
    private readonly Thread _thread;

    private UnpackedAhead(StreamInput file, long mostBytes)
    {
        _bytes = new PipedStream(mostBytes);
        _thread = new Thread(Unpack) { IsBackground = true, Name = "unpacker" };

        void Unpack()
        {
            using (file)
            {
                _bytes.Fill(file.Read);
            }
        }
    }

    public static UnpackedAhead Start(StreamInput file, long mostBytes)
    {
        var input = new UnpackedAhead(file, mostBytes);
        input._thread.Start();
        return input;
    }

    public override int Read(Span<byte> into) => _bytes.Read(into);

    public override void Dispose()
    {
        _bytes.Dispose();
        _thread.Join();
    }
}
