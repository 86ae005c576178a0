using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Pki;

namespace Sep2Server.Tests.Harness;

/// <summary>A subscriber's HTTPS server on loopback. It uses the platform's TLS, takes only CCM_8, and demands the server's certificate.</summary>
internal sealed class Receiver : IDisposable
{
    public const string Allowed = "--Notifications:AllowedNetworks:0=127.0.0.0/8";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();
    private readonly Channel<XElement> _received = Channel.CreateUnbounded<XElement>();
    private readonly SslServerAuthenticationOptions _tls;
    private readonly Rig _rig;
    private int _connections;

    public Receiver(Rig rig, Credential? credential = null)
    {
        _rig = rig;
        credential ??= rig.Pki.Issue("aggregator", "receiver");
        var server = rig.Pki.LoadServer().Certificate.Der.ToArray();
        _tls = new()
        {
            ServerCertificateContext = SslStreamCertificateContext.Create(
                X509Certificate2.CreateFromPem(credential.ChainPem(), credential.KeyPem()),
                null,
                offline: true
            ),
            ClientCertificateRequired = true,
            CipherSuitesPolicy = OperatingSystem.IsLinux()
                ? new([TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8])
                : null,
            RemoteCertificateValidationCallback = (_, presented, _, _) =>
                presented?.GetRawCertData().SequenceEqual(server) == true,
        };
        _listener.Start();
        _ = AcceptAsync();
    }

    public string Uri => $"https://{_listener.LocalEndpoint}/notify";

    /// <summary>Gives the status line's rest and any headers, such as <c>204 No Content</c>. It may also never finish.</summary>
    public Func<Task<string>> Answer { get; set; } = () => Task.FromResult("201 Created");

    /// <summary>What every notification must have.</summary>
    public string MediaType { get; init; } = Sep2Client.Xml;

    public int Connections => _connections;

    /// <summary>Notifications that have arrived and that the test has not taken.</summary>
    public int Waiting => _received.Reader.Count;

    public Task<XElement> NextAsync() => _received.Reader.ReadAsync().AsTask().WaitAsync(Api.Patience);

    /// <summary>Skips to the next notification that matches.</summary>
    public async Task<XElement> NextAsync(Func<XElement, bool> matches)
    {
        while (true)
        {
            if (await NextAsync() is var notification && matches(notification))
            {
                return notification;
            }
        }
    }

    /// <summary>Completes once the server has stored an answer. If the clock jumps before that, the notification times out.</summary>
    public Task NextConfirmationAsync()
    {
        var confirmed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _rig.Services.GetRequiredService<StoreFeed>().Applied += commit =>
        {
            // The mark "in doubt" is stored before the notification leaves, so it confirms nothing.
            if (commit.WritesOf<SubscriptionMark>().Any(write => write.Record.Digest != SubscriptionMark.InDoubt))
            {
                confirmed.TrySetResult();
            }
        };
        return confirmed.Task.WaitAsync(Api.Patience);
    }

    /// <summary>Subscribes under the client's own EndDevice.</summary>
    public async Task<XmlAnswer> SubscribeAsync(
        Sep2Client client,
        string resource,
        int limit = 100,
        string condition = ""
    ) =>
        await client.SendAsync(
            "POST",
            (await client.EndDeviceAsync()).Link("SubscriptionList"),
            Documents.Subscription(resource, Uri, limit, condition)
        );

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (!_stop.IsCancellationRequested)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync(_stop.Token));
        }
    }

    private async Task ServeAsync(TcpClient socket)
    {
        using var owned = socket;
        Interlocked.Increment(ref _connections);
        await using var tls = new SslStream(socket.GetStream());
        await tls.AuthenticateAsServerAsync(_tls, _stop.Token);
        using var reader = new StreamReader(tls, Encoding.Latin1);
        while (await reader.ReadLineAsync(_stop.Token) is { } requestLine)
        {
            var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
            while ((await reader.ReadLineAsync(_stop.Token))?.Split(": ", 2) is [var name, var value])
            {
                headers[name] = value;
            }

            var body = new char[int.Parse(headers["Content-Length"], null)];
            await reader.ReadBlockAsync(body, _stop.Token);
            var answer = Answer();
            Take(requestLine, headers, Encoding.Latin1.GetBytes(body));
            await tls.WriteAsync(
                Encoding.ASCII.GetBytes($"HTTP/1.1 {await answer.WaitAsync(_stop.Token)}\r\nContent-Length: 0\r\n\r\n"),
                _stop.Token
            );
        }
    }

    // A broken notification fails the test that waits for it.
    private void Take(string requestLine, Dictionary<string, string> headers, byte[] body)
    {
        try
        {
            Assert.Equal(
                ("POST /notify HTTP/1.1", MediaType, $"{_listener.LocalEndpoint}"),
                (requestLine, headers["Content-Type"], headers["Host"])
            );
            body = MediaType == Sep2.Schema.SepExi.MediaType ? Sep2.Schema.SepExi.ToXml(body, default, 1 << 20) : body;
            WireRules.Check(body);
            _received.Writer.TryWrite(XElement.Load(new MemoryStream(body)));
        }
        catch (Exception broken)
        {
            _received.Writer.TryComplete(broken);
        }
    }
}
