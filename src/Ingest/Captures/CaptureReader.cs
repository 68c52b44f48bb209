using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Captures;

internal enum CaptureState : byte
{
    Open,
    Ended,

    /// <summary>It ended inside a record, as a killed tcpdump leaves it.</summary>
    Cut,

    NoCapture,

    /// <summary>Its framing is corrupt, or reading it failed.</summary>
    Broken,
}

/// <summary>Turns an input into frames, whatever its format.</summary>
internal sealed class CaptureReader(Input input, BlockPool pool) : IDisposable
{
    /// <summary>A format may look so far beyond the bytes that it needs, if they are there.</summary>
    private const int LookaheadBytes = 64;

    private readonly InputPipe _pipe = new(input, pool);
    private CaptureFormat? _format;

    public CaptureState State { get; private set; }

    /// <summary>What is wrong, in the states <see cref="CaptureState.NoCapture"/> and Broken.</summary>
    public string Cause { get; private set; } = "";

    /// <summary>Where the next record begins.</summary>
    public long Offset { get; private set; }

    /// <summary>The bytes of the record in which the input last paused or ended.</summary>
    public long BytesLeft { get; private set; }

    /// <summary>Whether it is <see cref="CaptureState.NoCapture"/> only in that it ended too soon.</summary>
    public bool IsTooShort { get; private set; }

    public int BlockBytes
    {
        get => _pipe.BlockBytes;
        set => _pipe.BlockBytes = value;
    }

    public UserLinkTypes? UserLinkTypes { get; init; }

    public CaptureHeader? Header => _format?.Header;

    /// <summary>Whether the frames last read are of one of several interfaces.</summary>
    public bool HasSeveralInterfaces => Header is { Interfaces.Count: > 1 };

    public ReaderPosition Position => new(Offset, State, Cause, Header);

    /// <summary>Reads some frames, all from one block. None means a pause, or that the state has changed.</summary>
    public int Read(Span<Frame> frames)
    {
        while (State == CaptureState.Open)
        {
            if (Parse(frames) is > 0 and int count)
            {
                BytesLeft = 0;
                UserLinkTypes?.Apply(frames[..count]);
                return count;
            }

            BytesLeft = _pipe.Length;
            if (_format?.Corruption is { } corruption)
            {
                End(_format.Header.IsRead ? CaptureState.Broken : CaptureState.NoCapture, corruption);
            }
            else if (_format is null && BytesLeft >= 4)
            {
                End(CaptureState.NoCapture, Look(UnreadFormats.Describe));
            }
            else if (_pipe.HasEnded)
            {
                EndWithInput();
            }
            else if (BytesLeft > input.MostRecordBytes)
            {
                End(CaptureState.Broken, $"a record is longer than the limit of {input.MostRecordBytes} bytes");
            }
            else if (!_pipe.TryReadMore())
            {
                break;
            }
        }

        return 0;
    }

    /// <summary>Goes on where a reader of the same capture stood. Call it before the first read.</summary>
    public void Seek(ReaderPosition position)
    {
        (Offset, State, Cause) = (position.Offset, position.State, position.Cause);
        _format = position.Header is { } header ? CaptureFormat.Of(header) : null;
        input.StartAt(Offset);
    }

    public void Dispose() => _pipe.Dispose();

    /// <summary>Goes on until it has frames, or the format needs more bytes than there are.</summary>
    private int Parse(Span<Frame> frames)
    {
        _format ??= _pipe.Length < 4 ? null : Look(CaptureFormat.Recognise);
        bool goesOn = _format is not null && (_pipe.Length >= _format.NeededBytes || _pipe.HasEnded);
        while (goesOn)
        {
            int needed = _format!.NeededBytes;
            (Block block, int start, int end) = _pipe.Peek(needed + LookaheadBytes);
            int at = start, count = _format.Parse(block, ref at, end, frames);
            block.Retain(count);
            block.Release();
            _pipe.Consume(at - start);
            Offset += at - start;
            if (count > 0)
            {
                return count;
            }

            goesOn = _format.Corruption is null && (at > start || _format.NeededBytes > needed)
                && (_pipe.Length >= _format.NeededBytes || _pipe.HasEnded);
        }

        return 0;
    }

    /// <summary>Shows the first bytes of an input whose format is not known.</summary>
    private T Look<T>(Func<ReadOnlySpan<byte>, T> look)
    {
        (Block block, int start, int end) = _pipe.Peek(BlockPool.SmallestBytes);
        T found = look(block.Bytes.AsSpan(start..end));
        block.Release();
        return found;
    }

    private void EndWithInput()
    {
        if (input.Error is { } error and not EndOfStreamException)
        {
            End(CaptureState.Broken, error.Message);
        }
        else if (Header is not { IsRead: true })
        {
            IsTooShort = true;
            End(CaptureState.NoCapture, BytesLeft == 0
                ? "this is empty, and so no pcap or pcapng capture"
                : "this is too short for a pcap or pcapng capture");
        }
        else
        {
            End(BytesLeft > 0 || input.Error is not null ? CaptureState.Cut : CaptureState.Ended, "");
        }
    }

    private void End(CaptureState state, string cause)
    {
        (State, Cause) = (state, cause);
        _pipe.Dispose();
    }
}
