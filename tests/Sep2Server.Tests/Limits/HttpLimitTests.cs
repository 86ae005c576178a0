using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Sep2Server.Tests.Limits;

public sealed class HttpLimitTests
{
    private const string Headers = "Host: localhost\r\nConnection: close\r\n";

    [Theory]
    [InlineData("Admin:Listen", "/healthz")]
    [InlineData("Devices:Listen", "/sep2/dcap")]
    public async Task A_request_line_and_its_headers_are_bounded_and_the_refusal_says_how(string port, string path)
    {
        await using var rig = await SocketRig.StartAsync();
        var line = $"GET {path} HTTP/1.1\r\n";
        async Task BoundedAsync(int limit, int status, Func<int, string> head)
        {
            Assert.DoesNotContain(
                $"HTTP/1.1 {status}",
                await ExchangeAsync(rig, port, $"{head(limit)}\r\n"),
                StringComparison.Ordinal
            );
            Assert.Matches(
                $@"^HTTP/1.1 {status} (.+\r\n)+Error-Cause: .* {limit} (.+\r\n)+\r\n$",
                await ExchangeAsync(rig, port, $"{head(limit + 1)}\r\n")
            );
        }

        await BoundedAsync(8192, 414, size =>
            $"GET {path}?{new string('x', size - line.Length - 1)} HTTP/1.1\r\n{Headers}"
        );
        await BoundedAsync(100, 431, count => line + Headers + string.Concat(Enumerable.Repeat("X: x\r\n", count - 2)));
        await BoundedAsync(32_768, 431, size => line + $"{Headers}X: ".PadRight(size - 2, 'x') + "\r\n");
    }

    // Kestrel has its own clock, so each wait is checked and then cut to its least.
    [Theory]
    [InlineData("idle", "", "^$")]
    [InlineData("headers", "GET /healthz HTTP/1.1\r\n", "(?s)^HTTP/1.1 408 .*must arrive within")]
    [InlineData(
        "body",
        "POST /api/v1/groups HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer TOKEN\r\nContent-Length: 9\r\n\r\n",
        "(?s)^HTTP/1.1 408 .*too slowly"
    )]
    public async Task A_peer_that_stalls_is_closed(string wait, string sent, string answer)
    {
        await using var rig = SocketRig.Create();
        rig.Adjust = services =>
            services.PostConfigure<KestrelServerOptions>(kestrel =>
            {
                var limits = kestrel.Limits;
                Assert.Equal(
                    (20, 30, 240),
                    (
                        limits.KeepAliveTimeout.TotalMinutes,
                        limits.RequestHeadersTimeout.TotalSeconds,
                        limits.MinRequestBodyDataRate!.BytesPerSecond
                    )
                );
                limits.KeepAliveTimeout = wait == "idle" ? TimeSpan.FromMilliseconds(1) : limits.KeepAliveTimeout;
                limits.RequestHeadersTimeout =
                    wait == "headers" ? TimeSpan.FromMilliseconds(1) : limits.RequestHeadersTimeout;
                limits.MinRequestBodyDataRate = new(240, TimeSpan.FromMilliseconds(1001));
            });
        await rig.LaunchAsync();

        Assert.Matches(
            answer,
            await ExchangeAsync(
                rig,
                "Admin:Listen",
                sent.Replace("TOKEN", File.ReadAllText(rig.Folder["admin.token"]).Trim(), StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public async Task A_connection_to_the_API_past_the_limit_closes_the_oldest_even_if_that_streams_events()
    {
        await using var rig = await SocketRig.StartAsync("--Limits:AdminConnections=3");
        using var oldest = await rig.Api.ListenAsync();
        using var second = await rig.Api.ListenAsync();
        await rig.Api.GroupAsync("within", 1);
        await oldest.NextAsync("group.created");

        Assert.StartsWith(
            "HTTP/1.1 200",
            await ExchangeAsync(rig, "Admin:Listen", $"GET /healthz HTTP/1.1\r\n{Headers}\r\n"),
            StringComparison.Ordinal
        );

        await Assert.ThrowsAnyAsync<IOException>(() => oldest.NextAsync("group.created"));
        await second.NextAsync("group.created");
        await rig.Log.WaitForAsync("takes 3 connections (Limits:AdminConnections)");
    }

    /// <returns>All that the server sends until it closes.</returns>
    private static async Task<string> ExchangeAsync(SocketRig rig, string port, string request)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(rig.AddressOf(port));
        await using Stream stream = port == "Devices:Listen" ? new SslStream(client.GetStream()) : client.GetStream();
        await (
            stream is SslStream tls
                ? tls.AuthenticateAsClientAsync(rig.TlsOptions(rig.Pki.Issue("device", "test")))
                : Task.CompletedTask
        );
        await stream.WriteAsync(Encoding.ASCII.GetBytes(request));
        using var answer = new MemoryStream();
        try
        {
            await stream.CopyToAsync(answer).WaitAsync(Api.Patience);
        }
        catch (IOException)
        {
            // A close with a part of the request unread is a reset.
        }

        return Encoding.ASCII.GetString(answer.ToArray());
    }
}
