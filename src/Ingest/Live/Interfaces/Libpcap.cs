using System.Reflection;
using System.Runtime.InteropServices;

namespace X2Stream.Ingest.Live.Interfaces;

/// <summary>The few calls of pcap(3PCAP) that a capture needs. Direct calls allocate nothing for each frame.</summary>
internal static unsafe partial class Libpcap
{
    public const int ErrorTextBytes = 256, NoSuchDevice = -5, PermissionDenied = -8, PromiscuousDenied = -11;

    private const string Library = "pcap";

    private static readonly string[] FileNames =
        ["libpcap.so.1", "libpcap.so.0.8", "libpcap.so", "libpcap.A.dylib", "wpcap"];

    static Libpcap() => NativeLibrary.SetDllImportResolver(typeof(Libpcap).Assembly, Resolve);

    [LibraryImport(Library, EntryPoint = "pcap_create", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Create(string device, Span<byte> error);

    [LibraryImport(Library, EntryPoint = "pcap_set_snaplen")]
    public static partial int SetSnapLength(nint capture, int bytes);

    [LibraryImport(Library, EntryPoint = "pcap_set_promisc")]
    public static partial int SetPromiscuous(nint capture, int on);

    [LibraryImport(Library, EntryPoint = "pcap_set_timeout")]
    public static partial int SetTimeout(nint capture, int milliseconds);

    [LibraryImport(Library, EntryPoint = "pcap_set_buffer_size")]
    public static partial int SetBufferSize(nint capture, int bytes);

    [LibraryImport(Library, EntryPoint = "pcap_activate")]
    public static partial int Activate(nint capture);

    [LibraryImport(Library, EntryPoint = "pcap_setnonblock")]
    public static partial int SetNonBlocking(nint capture, int on, Span<byte> error);

    [LibraryImport(Library, EntryPoint = "pcap_compile", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Compile(nint capture, out Program program, string filter, int optimise, uint netmask);

    [LibraryImport(Library, EntryPoint = "pcap_setfilter")]
    public static partial int SetFilter(nint capture, ref Program program);

    [LibraryImport(Library, EntryPoint = "pcap_freecode")]
    public static partial void FreeCode(ref Program program);

    [LibraryImport(Library, EntryPoint = "pcap_datalink")]
    public static partial int LinkType(nint capture);

    [LibraryImport(Library, EntryPoint = "pcap_fileno")]
    public static partial int Descriptor(nint capture);

    [LibraryImport(Library, EntryPoint = "pcap_next_ex")]
    public static partial int Next(nint capture, out Header* header, out byte* data);

    /// <summary>
    /// Fills in the frames received, dropped by the kernel, and dropped by the interface; Npcap adds three.
    /// </summary>
    [LibraryImport(Library, EntryPoint = "pcap_stats")]
    public static partial int Statistics(nint capture, Span<uint> counts);

    [LibraryImport(Library, EntryPoint = "pcap_close")]
    public static partial void Close(nint capture);

    public static string LastError(nint capture) => Marshal.PtrToStringUTF8(GetError(capture)) ?? "";

    [LibraryImport(Library, EntryPoint = "pcap_geterr")]
    private static partial nint GetError(nint capture);

    // Debian numbers the library differently from everyone else.
    private static nint Resolve(string library, Assembly assembly, DllImportSearchPath? searchPath) => FileNames
        .Select(name => library == Library && NativeLibrary.TryLoad(name, out nint handle) ? handle : 0)
        .FirstOrDefault(handle => handle != 0);

    /// <summary>struct pcap_pkthdr</summary>
    internal struct Header
    {
        public CLong Seconds, Microseconds;
        public uint CapturedBytes, WireBytes;
    }

    /// <summary>struct bpf_program</summary>
    internal struct Program
    {
        public uint Length;
        public nint Instructions;
    }
}
