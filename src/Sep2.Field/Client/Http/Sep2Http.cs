using System.Net.Http.Headers;
using Sep2.Pki;
using Sep2.Schema;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The resources of one server. Every failure is a <see cref="ClientException"/>.</summary>
internal sealed class Sep2Http : IDisposable
{
    public const int MaxBodyBytes = 4 << 20;
    public const int MaxListItems = 10_000;

    // Before 2018, a page has at most this many.
    private const int PageSize = 255;
    private const string MediaType = "application/sep+xml";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ServerAddress _address;
    private readonly TimeProvider _clock;
    private readonly HttpClient _http;

    public Sep2Http(ServerAddress address, TimeProvider clock)
    {
        (_address, _clock) = (address, clock);
        var handler = new SocketsHttpHandler
        {
            ConnectCallback = async (_, cancel) => new ConnectionStream(await address.ConnectAsync(clock, cancel)),
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            MaxConnectionsPerServer = 1,

            // A handshake costs more than a poll, so a connection outlasts the standard's default polling period.
            PooledConnectionIdleTimeout = TimeSpan.FromMinutes(16),
        };
        _http = new(handler) { Timeout = Timeout.InfiniteTimeSpan, MaxResponseContentBufferSize = MaxBodyBytes };
    }

    /// <summary>What we write. A server may use an extension's namespace in only some documents, so that is kept once seen.</summary>
    public Edition Edition { get; private set; }

    public async Task<SepDocument> ReadAsync(string href, CancellationToken cancel)
    {
        using var response = await SendAsync(HttpMethod.Get, href, null, cancel);
        try
        {
            var document = SepXml.Read(await response.Content.ReadAsByteArrayAsync(cancel));
            Edition = (Edition, document.Edition) is (Edition.CsipAus12 or Edition.CsipAus13, Edition.Sep2018)
                ? Edition
                : document.Edition;
            return document;
        }
        catch (SepXmlException e)
        {
            throw new ClientException(
                Trouble.Resource,
                $"{Printable(href)} cannot be read: {PeerText.Printable(e.Message)}.",
                e
            )
            {
                Status = (int)response.StatusCode,
            };
        }
    }

    public async Task<T> GetAsync<T>(string href, CancellationToken cancel)
        where T : class =>
        (await ReadAsync(href, cancel)).Value is var value && value is T wanted
            ? wanted
            : throw new ClientException(
                Trouble.Resource,
                $"{Printable(href)} is a {value.GetType().Name}, not a {typeof(T).Name}."
            );

    /// <returns>The first page, holding the items of all.</returns>
    public async Task<TList> ListAsync<TList, TItem>(
        string href,
        Func<TList, List<TItem>> itemsOf,
        CancellationToken cancel
    )
        where TList : Resource
    {
        var list = await GetAsync<TList>(PageOf(href, 0, PageSize), cancel);
        var items = itemsOf(list);
        for (var page = list; items.Count <= MaxListItems && items.Count < LengthOf(page) && itemsOf(page).Count > 0; )
        {
            page = await GetAsync<TList>(PageOf(href, items.Count, PageSize), cancel);
            items.AddRange(itemsOf(page));
        }

        return items.Count <= MaxListItems
            ? list
            : throw new ClientException(Trouble.Resource, $"{Printable(href)} has more than {MaxListItems} items.");
    }

    /// <returns>The Location, if there is one.</returns>
    public async Task<string?> PostAsync(string href, object document, CancellationToken cancel)
    {
        using var response = await SendAsync(HttpMethod.Post, href, document, cancel);
        return response.Headers.Location?.OriginalString;
    }

    public async Task PutAsync(string href, object document, CancellationToken cancel) =>
        (await SendAsync(HttpMethod.Put, href, document, cancel)).Dispose();

    public void Dispose() => _http.Dispose();

    public static string PageOf(string href, int start, int limit) =>
        $"{href}{(href.Contains('?', StringComparison.Ordinal) ? '&' : '?')}s={start}&l={limit}";

    public static uint? LengthOf(object list) => (list as ResourceList)?.All ?? (list as SubscribableList)?.All;

    private static string Printable(string href) => PeerText.Printable(href);

    private static ClientException Unreachable(Exception failure) =>
        failure switch
        {
            TlsException
            {
                Failure: TlsFailure.CertificateRefused,
                Fault: CertificateFault.NotYetValid or CertificateFault.Expired
            } e => new(
                Trouble.Clock,
                $"The server's certificate is not valid now: {e.Message}. Check this machine's clock.",
                e
            ),
            TlsException { Failure: TlsFailure.CertificateRefused } e => new(
                Trouble.Tls,
                $"We do not trust the peer: {e.Message}. Check the certificate that we are told to trust.",
                e
            ),
            TlsException { Failure: TlsFailure.AlertReceived } e => new(
                Trouble.Tls,
                $"The peer refused the handshake: {e.Message}. Check that it trusts our certificate's issuer.",
                e
            ),
            TlsException e => new(
                Trouble.Tls,
                $"TLS failed: {e.Message}. Check that this port speaks TLS 1.2 with an ECDSA certificate.",
                e
            ),
            TunnelException e => new(
                Trouble.Connection,
                $"No connection: {e.Message}. Check the address, and that the peer is running.",
                e
            ),
            HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } => new(
                Trouble.Resource,
                $"The answer is larger than {MaxBodyBytes >> 20} MiB.",
                failure
            ),
            { InnerException: { } inner } => Unreachable(inner),
            _ => new(
                Trouble.Connection,
                $"The connection failed: {PeerText.Printable(failure.Message).TrimEnd('.')}.",
                failure
            ),
        };

    private ByteArrayContent ContentOf(object document)
    {
        try
        {
            return new(SepXml.ToBytes(document, Edition))
            {
                Headers = { ContentType = new MediaTypeHeaderValue(MediaType) },
            };
        }
        catch (InvalidOperationException e)
        {
            // Part of what we write is the server's own, such as an mRID.
            throw new ClientException(Trouble.Resource, e.Message, e) { Status = 400 };
        }
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string href,
        object? document,
        CancellationToken cancel
    )
    {
        // Our certificate and our readings go to one server only. Behind a tunnel, it may know itself by any name.
        var origin = _address.Url;
        if (
            !Uri.TryCreate(origin, href, out var uri)
            || uri.Scheme is not ("http" or "https")
            || (origin.Scheme == Uri.UriSchemeHttps && uri.IdnHost != origin.IdnHost)
        )
        {
            throw new ClientException(
                Trouble.Resource,
                $"The link {Printable(href)} leads away from this server, and is not followed."
            )
            {
                Status = 400,
            };
        }

        // The connection is already TLS, and the handler would put the platform's on top of it for "https".
        using var request = new HttpRequestMessage(method, $"http://{origin.Host}:{origin.Port}{uri.PathAndQuery}");
        request.Headers.Host = origin.Authority;
        request.Headers.Accept.Add(new(MediaType));
        request.Content = document is null ? null : ContentOf(document);
        using var deadline = new Deadline(Patience, _clock, cancel);
        try
        {
            var response = await _http.SendAsync(request, deadline.Token);
            if (response.IsSuccessStatusCode)
            {
                return response;
            }

            var status = (int)response.StatusCode;
            response.Dispose();
            throw new ClientException(
                status is 401 or 403 ? Trouble.Registration : Trouble.Resource,
                $"{method} {Printable(href)} was answered with {status}."
            )
            {
                Status = status,
            };
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            throw new ClientException(
                Trouble.Connection,
                $"The server did not answer within {Patience.TotalSeconds} s."
            );
        }
        catch (HttpRequestException e)
        {
            throw Unreachable(e);
        }
    }
}
