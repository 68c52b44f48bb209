using System.Runtime.InteropServices;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

public sealed class KafkaSettingsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("\uFEFFclient.id=a\r\n", "a")]
    [InlineData("# one\n; two\n\n  Client.ID  =  a b  ", "a b")]
    [InlineData("client.id: a=b", "a=b")]
    [InlineData("client.id=\" a # b \"", " a # b ")]
    [InlineData("client.id='a' # why", "a")]
    [InlineData("client.id=a#1 # why", "a#1")]
    [InlineData("client.id=a\nclient.id=b", "b")]
    [InlineData("sasl.password=p #4=\\\"", "p #4=\\\"")]
    [InlineData("ssl.ca.pem=one\\ntwo", "one\ntwo")]
    public void Properties_are_read_as_people_type_them(string text, string value) =>
        Assert.Equal(value, Assert.Single(PropertiesFile.Read(Write(text))).Value);

    [Theory]
    [InlineData("lingr.ms=5", "No such configuration property: \"lingr.ms\"")]
    [InlineData("security.protocol=tsl", "security.protocol")]
    [InlineData("security.protocol=ssl\nssl.ca.location=absent.pem", "ssl.ca.location")]
    [InlineData("sasl.password=\nhunter2", "line 2: expected")]
    [InlineData("sasl.jaas.config=Login required password=\"hunter2\";", "JAAS")]
    [InlineData("acks=1", "could lose rows")]
    [InlineData("topic.request.required.acks=0", "could lose rows")]
    [InlineData("transactional.id=a", "cannot be set")]
    [InlineData("dotnet.producer.enable.delivery.reports=false", "cannot be set")]
    public void A_wrong_property_is_an_error_that_names_the_file_and_no_secret(string text, string expected)
    {
        string message = Assert.Throws<InvalidDataException>(() => Load(text)).Message;

        Assert.StartsWith(_folder["kafka.properties"], message);
        Assert.Contains(expected, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Theory]
    [InlineData("enable.idempotence=false", "without idempotence")]
    [InlineData("partitioner=random", "lose their order")]
    [InlineData("bootstrap.servers=127.0.0.1:1", "is ignored")]
    public void A_doubtful_property_is_warned_of(string text, string expected) =>
        Assert.Contains(expected, Assert.Single(Load(text).Warnings));

    [Fact]
    public void Kerberos_without_its_library_is_explained()
    {
        Assert.SkipWhen(NativeLibrary.TryLoad("libsasl2.so.3", out _) || !OperatingSystem.IsLinux(), "It is here.");

        Assert.Contains("libsasl2.so.3", Assert.Throws<InvalidDataException>(
            () => Load("security.protocol=SASL_PLAINTEXT\nsasl.mechanism=GSSAPI")).Message);
    }

    [Fact]
    public void Secrets_are_hidden_from_a_description()
    {
        KafkaSettings settings = Load(
            "security.protocol=SASL_SSL\nsasl.mechanism=PLAIN\nsasl.username=probe\nsasl.password=hunter2\nacks=ALL");

        Assert.Empty(settings.Warnings);
        Assert.Equal(
            ["SASL_SSL", "PLAIN", "(hidden)", "(hidden)", "ALL"], settings.Describe().Select(pair => pair.Value));
    }

    private KafkaSettings Load(string text) => KafkaSettings.Load(MockKafka.ClosedPort(), Write(text));

    private string Write(string text)
    {
        File.WriteAllText(_folder["kafka.properties"], text);
        return _folder["kafka.properties"];
    }
}
