using System.Net.Http.Headers;
using System.Threading.RateLimiting;
using Sep2.Outbound;
using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>Posts notifications over mutual TLS, on connections that are kept alive.</summary>
internal sealed class NotificationClient : IDisposable
{
    private const int PerReceiver = 16;
    private const int AtOnce = 2000;
    private const int RetriesAtOnce = 500;

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private readonly TimeProvider _clock;
    private readonly HttpMessageInvoker _http;

    // A receiver waits in its own queue first, and retries have a pool of their own, so a receiver that is down holds up no other.
    private readonly PartitionedRateLimiter<(string Receiver, bool Retry)> _turns =
        PartitionedRateLimiter.CreateChained(
            Limiter<string>(turn => turn.Receiver, _ => PerReceiver),
            Limiter<bool>(turn => turn.Retry, retry => retry ? RetriesAtOnce : AtOnce)
        );

    public NotificationClient(Destinations destinations, IDeviceTls tls, TimeProvider clock)
    {
        _clock = clock;
        _http = new(
            new SocketsHttpHandler
            {
                ConnectCallback = async (context, cancel) =>
                    await TlsStream.ConnectAsync(
                        await destinations.ConnectAsync(context.DnsEndPoint, isEncrypted: true, cancel),
                        tls.Current with
                        {
                            ServerName =
                                Uri.CheckHostName(context.DnsEndPoint.Host) == UriHostNameType.Dns
                                    ? context.DnsEndPoint.Host
                                    : null,
                        },
                        cancel
                    ),
                AllowAutoRedirect = false,
                UseProxy = false,
                UseCookies = false,
                ActivityHeadersPropagator = null,
                ConnectTimeout = Timeout,
                MaxConnectionsPerServer = PerReceiver,
                MaxResponseHeadersLength = 16,
                MaxResponseDrainSize = 64 * 1024,
                PooledConnectionLifetime = TimeSpan.FromMinutes(10),
            }
        );
    }

    public ValueTask<RateLimitLease> WaitTurnAsync(string destination, bool retry, CancellationToken cancel) =>
        _turns.AcquireAsync((new Uri(destination).Authority, retry), 1, cancel);

    /// <returns>The answer's status.</returns>
    public async Task<int> SendAsync(string destination, EncodedNotification notification, CancellationToken stop)
    {
        // The connection is already TLS, and the handler would put the platform's on top of it for "https".
        var uri = new Uri(destination);
        using var request = new HttpRequestMessage(
            HttpMethod.Post,
            new UriBuilder(uri) { Scheme = Uri.UriSchemeHttp, Port = uri.Port }.Uri
        )
        {
            Headers = { Host = uri.Authority },
            Content = new ByteArrayContent(notification.Body)
            {
                Headers = { ContentType = MediaTypeHeaderValue.Parse(notification.MediaType) },
            },
        };
        using var timeout = new CancellationTokenSource(Timeout, _clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stop);
        try
        {
            using var response = await _http.SendAsync(request, either.Token);
            return (int)response.StatusCode;
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new IOException($"The receiver did not answer within {Timeout.TotalSeconds} seconds.");
        }
    }

    public void Dispose()
    {
        _http.Dispose();
        _turns.Dispose();
    }

    // Each subscription waits at most once, which bounds the queues.
    private static PartitionedRateLimiter<(string Receiver, bool Retry)> Limiter<TKey>(
        Func<(string Receiver, bool Retry), TKey> keyOf,
        Func<TKey, int> permits
    )
        where TKey : notnull =>
        PartitionedRateLimiter.Create<(string Receiver, bool Retry), TKey>(turn =>
            RateLimitPartition.GetConcurrencyLimiter(keyOf(turn), key =>
                new() { PermitLimit = permits(key), QueueLimit = int.MaxValue }
            )
        );
}
