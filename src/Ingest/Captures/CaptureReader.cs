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
    private readonly BlockReader _blocks = new(input, pool);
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
        get => _blocks.BlockBytes;
        set => _blocks.BlockBytes = value;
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
                _blocks.Block!.Retain(count);
                UserLinkTypes?.Apply(frames[..count]);
                return count;
            }

            BytesLeft = _blocks.Unconsumed.Length;
            if (_format?.Corruption is { } corruption)
            {
                End(_format.Header.IsRead ? CaptureState.Broken : CaptureState.NoCapture, corruption);
            }
            else if (_format is null && BytesLeft >= 4)
            {
                End(CaptureState.NoCapture, UnreadFormats.Describe(_blocks.Unconsumed));
            }
            else if (_blocks.HasEnded)
            {
                EndWithInput();
            }
            else if (BytesLeft > input.MostRecordBytes)
            {
                End(CaptureState.Broken, $"a record is longer than the limit of {input.MostRecordBytes} bytes");
            }
            else if (!_blocks.TryReadMore())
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

    public void Dispose() => _blocks.Dispose();

    private int Parse(Span<Frame> frames)
    {
        _format ??= _blocks.Unconsumed.Length < 4 ? null : CaptureFormat.Recognise(_blocks.Unconsumed);
        if (_format is null || _blocks.Block is null)
        {
            return 0;
        }

        int at = _blocks.Start, count = _format.Parse(_blocks.Block, ref at, _blocks.End, frames);
        Offset += at - _blocks.Start;
        _blocks.Start = at;
        return count;
    }

    private void EndWithInput()
    {
        if (_blocks.Error is { } error and not EndOfStreamException)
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
            End(BytesLeft > 0 || _blocks.Error is not null ? CaptureState.Cut : CaptureState.Ended, "");
        }
    }

    private void End(CaptureState state, string cause)
    {
        (State, Cause) = (state, cause);
        _blocks.Dispose();
    }
}
