using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace X2Stream.Testing;

/// <summary>
/// Functions of rdkafka.h and rdkafka_mock.h, from the same librdkafka that Confluent.Kafka has loaded.
/// </summary>
internal static class MockKafkaNative
{
    private const string LibraryName = "librdkafka";

    // Confluent.Kafka tries these names in this order.
    private static readonly string[] Builds = File.Exists("/etc/alpine-release")
        ? ["alpine-librdkafka"]
        : [LibraryName, "centos8-librdkafka"];

    static MockKafkaNative() => NativeLibrary.SetDllImportResolver(typeof(MockKafkaNative).Assembly, (name, _, _) =>
        name != LibraryName ? 0 : Builds
            .Select(build => NativeLibrary.TryLoad(build, typeof(Library).Assembly, null, out nint handle) ? handle : 0)
            .First(handle => handle != 0));

    [DllImport(LibraryName, EntryPoint = "rd_kafka_conf_new")]
    public static extern nint NewSettings();

    [DllImport(LibraryName, EntryPoint = "rd_kafka_conf_set")]
    public static extern int Set(nint settings, byte[] name, byte[] value, byte[] error, nuint errorLength);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_new")]
    public static extern nint NewClient(int type, nint settings, byte[] error, nuint errorLength);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_destroy")]
    public static extern void DestroyClient(nint client);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_cluster_new")]
    public static extern nint NewCluster(nint client, int brokers);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_cluster_destroy")]
    public static extern void Destroy(nint cluster);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_cluster_bootstraps")]
    public static extern nint Bootstraps(nint cluster);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_broker_set_down")]
    public static extern ErrorCode SetDown(nint cluster, int broker);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_broker_set_up")]
    public static extern ErrorCode SetUp(nint cluster, int broker);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_topic_create")]
    public static extern ErrorCode CreateTopic(nint cluster, byte[] topic, int partitions, int replicas);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_topic_set_error")]
    public static extern void SetTopicError(nint cluster, byte[] topic, ErrorCode error);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_push_request_errors_array")]
    public static extern void PushErrors(nint cluster, short apiKey, nuint count, ErrorCode[] errors);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_topic_delete")]
    public static extern ErrorCode DeleteTopic(nint cluster, byte[] topic);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_clear_request_errors")]
    public static extern void ClearErrors(nint cluster, short apiKey);

    // Variadic, which Linux on x64 and arm64 calls as any other function with integers.
    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_broker_push_request_error_rtts")]
    public static extern ErrorCode PushDelay(
        nint cluster, int broker, short apiKey, nuint count, ErrorCode error, int milliseconds);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_broker_set_rtt")]
    public static extern ErrorCode SetRoundTrip(nint cluster, int broker, int milliseconds);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_partition_delete_records")]
    public static extern ErrorCode DeleteRecords(nint cluster, byte[] topic, int partition, long beforeOffset);

    [DllImport(LibraryName, EntryPoint = "rd_kafka_mock_group_initial_rebalance_delay_ms")]
    public static extern void SetRebalanceDelay(nint cluster, int milliseconds);
}
