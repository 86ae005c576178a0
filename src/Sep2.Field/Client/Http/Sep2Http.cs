using System.Net.Http.Headers;
using Sep2.Pki;
using Sep2.Schema;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The resources of one server. Every failure is a <see cref="ClientException"/>.</summary>
internal sealed class Sep2Http : IDisposable
{
    public const int MaxBodyBytes = 4 << 20;
    public const int MaxListItems = 10_000;

    // Before 2018, a page has at most this many.
    private const int PageSize = 255;
    private const string XmlMediaType = "application/sep+xml";
    private const string CsipAus13Parameter = "; csipaus=1.3";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ServerAddress _address;
    private readonly TimeProvider _clock;
    private readonly HttpClient _http;
    private string? _capabilityHref;

    /// <summary>Whether media types name CSIP-AUS 1.3, once the server has refused the other form. Until then the edition decides.</summary>
    private bool? _demandsVersion;

    public Sep2Http(ServerAddress address, TimeProvider clock)
    {
        _address = address;
        _clock = clock;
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

    public bool UsesExi => _address.UsesExi;

    /// <summary>Where the DeviceCapability was last found.</summary>
    public string CapabilityHref => _capabilityHref ?? _address.Url.PathAndQuery;

    /// <summary>Its place is looked up once, and again after it could not be read.</summary>
    public async Task<DeviceCapability> GetCapabilityAsync(CancellationToken cancel)
    {
        var href = _capabilityHref ?? await LookUpCapabilityAsync(cancel);
        _capabilityHref = null;
        var capability = await ReadCapabilityAsync(href, cancel);
        _capabilityHref = href;
        return capability;
    }

    public async Task<SepDocument> ReadAsync(string href, CancellationToken cancel) =>
        Read(await FetchAsync(href, cancel));

    /// <returns>The body as it came, for <see cref="Read"/>.</returns>
    public Task<Fetched> FetchAsync(string href, CancellationToken cancel) => FetchAsync(href, UsesExi, cancel);

    /// <summary>Exactly these bytes of a file's content.</summary>
    public async Task<byte[]> FetchRangeAsync(string href, long offset, long length, CancellationToken cancel)
    {
        var range = new RangeHeaderValue(offset, offset + length - 1);
        using var response = await SendAsync(HttpMethod.Get, href, null, "*/*", cancel, range);
        var bytes = await response.Content.ReadAsByteArrayAsync(cancel);

        // A server may pass over the range, and send the whole file.
        var skipped = offset - (response.Content.Headers.ContentRange?.From ?? 0);
        return skipped >= 0 && skipped + length <= bytes.Length
            ? bytes[(int)skipped..(int)(skipped + length)]
            : throw new ClientException(
                Trouble.Resource,
                $"{Printable(href)} was answered with other bytes than {range}."
            );
    }

    public SepDocument Read(Fetched fetched)
    {
        try
        {
            var document = SepXml.Read(
                fetched.IsExi ? SepExi.ToXml(fetched.Body, Edition, MaxBodyBytes) : fetched.Body
            );
            Edition = (Edition, document.Edition) is (Edition.CsipAus12 or Edition.CsipAus13, Edition.Sep2018)
                ? Edition
                : document.Edition;
            return document;
        }
        catch (SepXmlException e)
        {
            throw new ClientException(
                Trouble.Resource,
                $"{Printable(fetched.Href)} cannot be read: {PeerText.Printable(e.Message)}.",
                e
            )
            {
                Status = fetched.Status,
            };
        }
    }

    public async Task<T> GetAsync<T>(string href, CancellationToken cancel)
        where T : class => As<T>(href, await ReadAsync(href, cancel));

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
        using var response = await SendAsync(HttpMethod.Post, href, document, UsesExi, cancel);
        return response.Headers.Location?.OriginalString;
    }

    public async Task PutAsync(string href, object document, CancellationToken cancel) =>
        (await SendAsync(HttpMethod.Put, href, document, UsesExi, cancel)).Dispose();

    public void Dispose() => _http.Dispose();

    public static string PageOf(string href, int start, int limit) =>
        $"{href}{(href.Contains('?', StringComparison.Ordinal) ? '&' : '?')}s={start}&l={limit}";

    public static uint? LengthOf(object list) => (list as ResourceList)?.All ?? (list as SubscribableList)?.All;

    public static bool IsExi(string? contentType) =>
        contentType?.StartsWith(SepExi.MediaType, StringComparison.OrdinalIgnoreCase) == true;

    private static string Printable(string href) => PeerText.Printable(href);

    private static T As<T>(string href, SepDocument document)
        where T : class =>
        document.Value as T
        ?? throw new ClientException(
            Trouble.Resource,
            $"{Printable(href)} is a {document.Value.GetType().Name}, not a {typeof(T).Name}."
        );

    /// <summary>An EXI stream would not tell 2018 from 2.0.4, or show that the server speaks CSIP-AUS.</summary>
    private async Task<DeviceCapability> ReadCapabilityAsync(string href, CancellationToken cancel) =>
        As<DeviceCapability>(href, Read(await FetchAsync(href, inExi: false, cancel)));

    private async Task<Fetched> FetchAsync(string href, bool inExi, CancellationToken cancel)
    {
        using var response = await SendAsync(HttpMethod.Get, href, null, inExi, cancel);
        return new(href, (int)response.StatusCode, await response.Content.ReadAsByteArrayAsync(cancel))
        {
            IsExi = IsExi(response.Content.Headers.ContentType?.MediaType),
        };
    }

    private async Task<string> LookUpCapabilityAsync(CancellationToken cancel)
    {
        var given = _address.Url.PathAndQuery;
        if (given is not ("/" or WellKnownFile.Path))
        {
            return given;
        }

        try
        {
            using var response = await SendAsync(
                HttpMethod.Get,
                WellKnownFile.Path,
                null,
                WellKnownFile.MediaType,
                cancel
            );
            (Edition, var href) = WellKnownFile.Choose(await response.Content.ReadAsByteArrayAsync(cancel));
            return href;
        }
        catch (ClientException e) when (given == "/" && e.Status is not null)
        {
            // A server without a usable file may have its DeviceCapability at the root.
            try
            {
                await ReadCapabilityAsync(given, cancel);
                return given;
            }
            catch (ClientException atRoot)
            {
                throw new ClientException(
                    atRoot.Trouble,
                    $"{e.Message} {atRoot.Message} Give the URL of the DeviceCapability.",
                    atRoot
                );
            }
        }
    }

    private ByteArrayContent ContentOf(object document, string mediaType)
    {
        try
        {
            return new(IsExi(mediaType) ? SepExi.ToBytes(document, Edition) : SepXml.ToBytes(document, Edition))
            {
                Headers = { ContentType = MediaTypeHeaderValue.Parse(mediaType) },
            };
        }
        catch (InvalidOperationException e)
        {
            // Part of what we write is the server's own, such as an mRID.
            throw new ClientException(Trouble.Resource, e.Message, e) { Status = 400 };
        }
    }

    /// <summary>Servers of CSIP-AUS 1.3 refuse a media type without the version, and older ones may refuse one with it.</summary>
    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string href,
        object? document,
        bool inExi,
        CancellationToken cancel
    )
    {
        string MediaType(bool namesVersion) =>
            (inExi ? SepExi.MediaType : XmlMediaType) + (namesVersion ? CsipAus13Parameter : "");

        var namesVersion = _demandsVersion ?? Edition == Edition.CsipAus13;
        try
        {
            return await SendAsync(method, href, document, MediaType(namesVersion), cancel);
        }
        catch (ClientException e) when (e.Status is 406 or 415)
        {
            var response = await SendAsync(method, href, document, MediaType(!namesVersion), cancel);
            _demandsVersion = !namesVersion;
            return response;
        }
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string href,
        object? document,
        string mediaType,
        CancellationToken cancel,
        RangeHeaderValue? range = null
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
        request.Headers.Range = range;
        request.Headers.Accept.ParseAdd(mediaType);
        request.Content = document is null ? null : ContentOf(document, mediaType);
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
            throw ConnectionFailures.Explain(e);
        }
    }
}

/// <summary>The answer to a GET.</summary>
internal sealed record Fetched(string Href, int Status, byte[] Body)
{
    public bool IsExi { get; init; }
}
