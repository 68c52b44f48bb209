using System.Buffers;
using System.IO.Pipelines;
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
    private readonly BlockPipeReader _pipe = new(input, pool);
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

    /// <summary>Reads some frames, all from one block. None means a pause, or that the state has changed.</summary>
    public int Read(Span<Frame> frames)
    {
        while (State == CaptureState.Open && _pipe.TryRead(out ReadResult result))
        {
            ReadOnlySequence<byte> buffer = result.Buffer;
            int count = Parse(buffer, frames, out int consumed);
            Offset += consumed;
            BytesLeft = count > 0 ? 0 : buffer.Length - consumed;
            SequencePosition next = buffer.GetPosition(consumed);
            _pipe.AdvanceTo(next, count > 0 ? next : buffer.End);
            if (count > 0)
            {
                _pipe.Block!.Retain(count);
                return count;
            }

            if (_format?.Corruption is { } corruption)
            {
                End(_format.HasHeader ? CaptureState.Broken : CaptureState.NoCapture, corruption);
            }
            else if (_format is null && buffer.Length >= 4)
            {
                End(CaptureState.NoCapture, "this is no pcap or pcapng capture; it begins with the bytes "
                    + Convert.ToHexStringLower(buffer.FirstSpan[..4]));
            }
            else if (result.IsCompleted)
            {
                EndWithInput();
            }
            else if (BytesLeft > input.MostRecordBytes)
            {
                End(CaptureState.Broken, $"a record is longer than the limit of {input.MostRecordBytes} bytes");
            }
        }

        return 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Offset);
        writer.Write((byte)State);
        writer.Write(Cause);
        writer.Write(_format is not null);
        writer.Write(_format is PcapngFormat);
        _format?.Save(writer);
    }

    /// <summary>Goes on where a reader of the same capture was saved. Call it before the first read.</summary>
    public void Restore(BinaryReader reader)
    {
        (Offset, State, Cause) = (reader.ReadInt64(), (CaptureState)reader.ReadByte(), reader.ReadString());
        (bool hasFormat, bool isPcapng) = (reader.ReadBoolean(), reader.ReadBoolean());
        _format = !hasFormat ? null : isPcapng ? new PcapngFormat() : new PcapFormat();
        _format?.Restore(reader);
        input.StartAt(Offset);
    }

    public void Dispose() => _pipe.Complete();

    private int Parse(in ReadOnlySequence<byte> buffer, Span<Frame> frames, out int consumed)
    {
        consumed = 0;
        _format ??= buffer.Length < 4 ? null : CaptureFormat.Recognise(buffer.FirstSpan);
        if (_format is null)
        {
            return 0;
        }

        int start = buffer.Start.GetInteger(), at = start;
        int count = _format.Parse(_pipe.Block!, ref at, start + (int)buffer.Length, frames);
        consumed = at - start;
        return count;
    }

    private void EndWithInput()
    {
        if (_pipe.Error is { } error and not EndOfStreamException)
        {
            End(CaptureState.Broken, error.Message);
        }
        else if (_format is not { HasHeader: true })
        {
            IsTooShort = true;
            End(CaptureState.NoCapture, BytesLeft == 0
                ? "this is empty, and so no pcap or pcapng capture"
                : "this is too short for a pcap or pcapng capture");
        }
        else
        {
            End(BytesLeft > 0 || _pipe.Error is not null ? CaptureState.Cut : CaptureState.Ended, "");
        }
    }

    private void End(CaptureState state, string cause)
    {
        (State, Cause) = (state, cause);
        _pipe.Complete();
    }
}
