using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Interfaces;

/// <summary>An interface as a pcap stream. It never blocks, and the kernel's buffer is its queue.</summary>
internal sealed partial class InterfaceInput : Input
{
    private const int BufferBytes = 64 << 20, SnapBytes = 256 << 10;

    /// <summary>The kernel hands over a part of its buffer when it is full or this old.</summary>
    private const int HandOverMs = 50;

    /// <summary>The record that did not fit into the last read.</summary>
    private readonly byte[] _rest = new byte[PcapFormat.RecordHeaderBytes + SnapBytes];

    private readonly string _name;
    private int _restAt, _restEnd;
    private nint _capture;
    private (uint ByKernel, uint ByInterface) _drops;

    /// <exception cref="IOException">The interface cannot be opened; the message says what to do.</exception>
    public InterfaceInput(string name, string filter)
    {
        _name = name;
        try
        {
            Activate(name, filter);
        }
        catch (DllNotFoundException error)
        {
            throw new IOException($"cannot capture on {name}: libpcap is not installed", error);
        }
        catch (IOException error)
        {
            Dispose();
            throw new IOException($"cannot capture on {name}: {error.Message}", error);
        }

        PcapFormat.FileHeader(Libpcap.LinkType(_capture)).CopyTo(_rest, 0);
        _restEnd = PcapFormat.FileHeaderBytes;
    }

    /// <summary>The frames that were dropped since the last call.</summary>
    public (uint ByKernel, uint ByInterface) TakeDrops()
    {
        Span<uint> counts = stackalloc uint[6];
        (uint byKernel, uint byInterface) = _drops;
        _drops = _capture != 0 && Libpcap.Statistics(_capture, counts) == 0 ? (counts[1], counts[2]) : _drops;
        return (_drops.ByKernel - byKernel, _drops.ByInterface - byInterface);
    }

    /// <summary>
    /// libpcap takes an interface that is down or unplugged for a quiet one, so Linux is asked (netdevice(7)). Where
    /// there is no answer, as for <c>any</c>, it counts as up.
    /// </summary>
    public bool HasCarrier()
    {
        const int GetFlags = 0x8913, NameBytes = 16, RequestBytes = 40, Up = 0x1, Running = 0x40;
        Span<byte> request = stackalloc byte[RequestBytes];
        return !OperatingSystem.IsLinux() || _capture == 0
            || !Encoding.UTF8.TryGetBytes(_name, request[..(NameBytes - 1)], out _)
            || Control(Libpcap.Descriptor(_capture), GetFlags, request) != 0
            || (MemoryMarshal.Read<ushort>(request[NameBytes..]) & (Up | Running)) == (Up | Running);
    }

    public override unsafe int Read(Span<byte> into)
    {
        if (_restAt == _restEnd)
        {
            // libpcap's pointers are good until its next call, and the frame is copied before that.
            int status = Libpcap.Next(_capture, out Libpcap.Header* header, out byte* data);
            if (status <= 0)
            {
                return status == 0 ? Paused : throw new IOException(Libpcap.LastError(_capture));
            }

            var frame = new ReadOnlySpan<byte>(data, (int)Math.Min(header->CapturedBytes, SnapBytes));
            int length = PcapFormat.RecordHeaderBytes + frame.Length;
            Span<byte> record = length <= into.Length ? into : _rest;
            MemoryMarshal.AsBytes(
                [(uint)header->Seconds.Value, (uint)header->Microseconds.Value, (uint)frame.Length, header->WireBytes])
                .CopyTo(record);
            frame.CopyTo(record[PcapFormat.RecordHeaderBytes..]);
            if (length <= into.Length)
            {
                return length;
            }

            (_restAt, _restEnd) = (0, length);
        }

        int count = Math.Min(into.Length, _restEnd - _restAt);
        _rest.AsSpan(_restAt, count).CopyTo(into);
        _restAt += count;
        return count;
    }

    public override void Dispose()
    {
        if (_capture != 0)
        {
            Libpcap.Close(_capture);
            _capture = 0;
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(int descriptor, nuint command, Span<byte> request);

    private void Activate(string name, string filter)
    {
        Span<byte> error = stackalloc byte[Libpcap.ErrorTextBytes];
        if ((_capture = Libpcap.Create(name, error)) == 0)
        {
            throw new IOException(Encoding.UTF8.GetString(error).TrimEnd('\0'));
        }

        Check(Libpcap.SetSnapLength(_capture, SnapBytes));
        Check(Libpcap.SetPromiscuous(_capture, 1));
        Check(Libpcap.SetTimeout(_capture, HandOverMs));
        Check(Libpcap.SetBufferSize(_capture, BufferBytes));
        Check(Libpcap.Activate(_capture));
        Check(Libpcap.SetNonBlocking(_capture, 1, error));
        Check(Libpcap.Compile(_capture, out Libpcap.Program program, filter, optimise: 1, netmask: uint.MaxValue));
        int status = Libpcap.SetFilter(_capture, ref program);
        Libpcap.FreeCode(ref program);
        Check(status);
    }

    private void Check(int status)
    {
        if (status < 0)
        {
            throw new IOException(status switch
            {
                Libpcap.NoSuchDevice => "there is no such interface",
                Libpcap.PermissionDenied or Libpcap.PromiscuousDenied =>
                    "permission denied; run as root, or with the capability CAP_NET_RAW",
                _ when Libpcap.LastError(_capture) is { Length: > 0 } text => text,
                _ => $"libpcap's error {status}; is it up?",
            });
        }
    }
}
