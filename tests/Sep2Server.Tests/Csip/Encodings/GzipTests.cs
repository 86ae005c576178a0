using System.IO.Compression;
using System.Text;

namespace Sep2Server.Tests.Csip.Encodings;

public sealed class GzipTests
{
    private const string Packed = "Content-Encoding: gzip";

    private static readonly byte[] Settings = Encoding.UTF8.GetBytes(
        Documents
            .Settings(time: 1)
            .Replace("<DERSettings>", $"<DERSettings xmlns='{Sep2Client.Namespace2018}'>", StringComparison.Ordinal)
    );

    [Theory]
    [InlineData("gzip", true)]
    [InlineData("deflate, GZIP;q=0.5", true)]
    [InlineData("gzip;q=0", false)]
    [InlineData("*", false)]
    [InlineData("identity", false)]
    public async Task An_answer_is_packed_only_for_a_client_that_names_gzip(string accepted, bool isPacked)
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 50""");

        foreach (var href in (string[])["/sep2/edev", (await client.ProgramAsync("pv")).Link("DERControlList")])
        {
            var plain = await client.SendAsync("GET", href);
            var answer = await client.SendBytesAsync("GET", href, null, $"Accept-Encoding: {accepted}");
            var head = await client.SendBytesAsync("HEAD", href, null, $"Accept-Encoding: {accepted}");

            var body = await answer.Content.ReadAsByteArrayAsync();
            using var text = new StreamReader(
                isPacked ? new GZipStream(new MemoryStream(body), CompressionMode.Decompress) : new MemoryStream(body)
            );
            Assert.Equal(plain.Text, await text.ReadToEndAsync());
            Assert.Equal(isPacked ? ["gzip"] : [], answer.Content.Headers.ContentEncoding);
            Assert.Equal(isPacked ? ["Accept-Encoding"] : [], answer.Headers.Vary);
            Assert.Equal(body.Length, head.Content.Headers.ContentLength);
            Assert.Empty(plain.Message.Content.Headers.ContentEncoding);
        }
    }

    [Theory]
    [InlineData("gzip", true)]
    [InlineData("x-gzip", true)]
    [InlineData("gzip", false)]
    [InlineData("UTF-8", false)]
    public async Task A_packed_report_is_taken_and_so_is_a_plain_one_under_a_wrong_label(string coding, bool isPacked)
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv");
        var href = (await client.DerAsync()).Link("DERSettings");

        var answer = await client.SendBytesAsync(
            "PUT",
            href,
            isPacked ? Pack(Settings) : Settings,
            $"Content-Encoding: {coding}"
        );

        answer.EnsureSuccessStatusCode();
        Assert.Equal(4000, (await client.GetAsync(href)).Number("setMaxW/value"));
    }

    [Fact]
    public async Task A_body_that_is_cut_damaged_or_unpacks_past_the_limit_gets_its_cause_and_changes_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv");
        var href = (await client.DerAsync()).Link("DERSettings");
        var whole = Pack(Settings);
        byte[] PaddedTo(int length) => Pack([.. Settings, .. Enumerable.Repeat((byte)' ', length - Settings.Length)]);
        var wrongChecksum = whole.ToArray();
        wrongChecksum[^5] ^= 1;

        (await client.SendBytesAsync("PUT", href, whole[..^6], Packed)).ExpectRefusal(400, "cut short");
        (await client.SendBytesAsync("PUT", href, whole[..3], Packed)).ExpectRefusal(400, "cut short");
        (await client.SendBytesAsync("PUT", href, wrongChecksum, Packed)).ExpectRefusal(400, "damaged");
        (await client.SendBytesAsync("PUT", href, PaddedTo(65_537), Packed)).ExpectRefusal(
            413,
            "unpacks to more than this resource's limit of 65536 bytes"
        );
        (await client.SendBytesAsync("PUT", href, whole, "Content-Encoding: br")).ExpectRefusal(415, "br is not taken");

        (await client.SendAsync("GET", href)).Expect(404);
        (await client.SendBytesAsync("PUT", href, PaddedTo(65_536), Packed)).EnsureSuccessStatusCode();
    }

    private static byte[] Pack(byte[] body)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(body);
        }

        return packed.ToArray();
    }
}
