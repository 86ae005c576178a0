using Microsoft.Extensions.Time.Testing;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel.Tests;

namespace Sep2Server.Tests.Limits;

/// <summary>The limits on a handshake, and on the lists that come from others.</summary>
public sealed class PeerInputLimitTests : IDisposable
{
    private const int CrlBytes = 64 << 20;

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = new(DateTimeOffset.UtcNow);

    private PkiFolder Pki
    {
        get
        {
            var pki = new PkiFolder(_folder.Path, _clock);
            pki.Initialize();
            return pki;
        }
    }

    public void Dispose() => _folder.Dispose();

    // A warning alert is 7 bytes that lead nowhere. The others announce a ClientHello.
    [Theory]
    [InlineData("15 0303 0002 01 5A", 65_536 / 7, "closed the connection")]
    [InlineData("15 0303 0002 01 5A", (65_536 / 7) + 1, "longer than 65536 bytes")]
    [InlineData("16 0303 0004 01 008000", 1, "closed the connection")]
    [InlineData("16 0303 0004 01 008001", 1, "32768")]
    public async Task A_handshake_has_64_KiB_and_a_message_in_it_32(string record, int times, string cause)
    {
        var ((client, server), pki) = (Pipes.Pair(), Pki);
        var accepting = TlsConnection.AcceptAsync(
            server,
            new(pki.LoadServer(), new DeviceValidator(pki.LoadDeviceTrust(), _clock), _clock)
        );

        await client.SendHex(string.Concat(Enumerable.Repeat(record, times)));
        await client.Output.CompleteAsync();

        Assert.Contains(
            cause,
            (await Assert.ThrowsAsync<TlsException>(() => accepting)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(true, "64 MiB")]
    [InlineData(false, "67108864")]
    public async Task A_revocation_list_has_64_MiB_and_past_that_the_last_one_stays(bool isFile, string cause)
    {
        var pki = Pki;
        File.WriteAllText(_folder["list"], new CrlPublisher(pki, "test").Sign(pki.LoadCa("serca"), 7).ToPem());
        using var http = new HttpClient(
            new Publisher(_ => Task.FromResult<HttpContent>(new StreamContent(File.OpenRead(_folder["list"]))))
        );
        var lists = new Revocations(
            [isFile ? _folder["list"] : "http://crl.invalid/list"],
            pki.LoadDeviceTrust(),
            _folder["cache"],
            _clock
        );
        async Task<RevocationStatus> RefreshAsync(int size)
        {
            using (var file = File.OpenWrite(_folder["list"]))
            {
                file.SetLength(size);
            }

            await lists.RefreshAsync(http, default);
            return lists.Status[0];
        }

        Assert.Null((await RefreshAsync(CrlBytes)).Problem);
        var past = await RefreshAsync(CrlBytes + 1);

        Assert.Contains(cause, past.Problem, StringComparison.Ordinal);
        Assert.NotNull(past.ThisUpdate);
    }

    [Fact]
    public async Task A_revocation_list_has_a_minute_to_arrive()
    {
        using var http = new HttpClient(
            new Publisher(cancel => new TaskCompletionSource<HttpContent>().Task.WaitAsync(cancel))
        );
        var lists = new Revocations(["http://crl.invalid/list"], new([]), _folder["cache"], _clock);
        var refreshing = lists.RefreshAsync(http, default);

        _clock.Advance(TimeSpan.FromSeconds(60) - TimeSpan.FromTicks(1));
        Assert.False(refreshing.IsCompleted);
        _clock.Advance(TimeSpan.FromTicks(1));
        await refreshing.WaitAsync(Api.Patience);

        Assert.Contains("60 s", lists.Status[0].Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void A_row_of_a_batch_list_is_bounded_and_so_is_the_search_for_a_closing_quote()
    {
        static string Refusal(string text) => Assert.Throws<PkiException>(() => BatchList.Parse(text)).Message;
        var rows = string.Concat(Enumerable.Range(0, 20_000).Select(number => $"pv-{number}\n"));

        Assert.Equal(20_001, BatchList.Parse($"id,note\n{"a,".PadRight(65_536, 'x')}\n{rows}").Count);
        Assert.Contains(
            "65536 characters",
            Refusal($"id,note\n{"a,".PadRight(80_000, 'x')}\n{rows}"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "Line 3 of the list: A quote is not closed, or",
            Refusal($"id\na\n\"b\n{rows}"),
            StringComparison.Ordinal
        );
    }

    private sealed class Publisher(Func<CancellationToken, Task<HttpContent>> list) : HttpMessageHandler
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        ) => new() { Content = await list(cancellationToken) };
    }
}
