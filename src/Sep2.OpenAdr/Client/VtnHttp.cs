using System.Text;
using System.Text.Json.Nodes;
using Sep2.Pki;

namespace Sep2.OpenAdr;

/// <param name="Length">Of the answer, in bytes.</param>
internal readonly record struct VtnAnswer(JsonElement Json, int Length);

/// <summary>Sends requests to one VTN, with a token that it fetches and renews. Every wait and every answer is bounded.</summary>
internal sealed class VtnHttp(VtnAccess access, HttpMessageHandler handler, TimeProvider clock) : IDisposable
{
    public const int MaxAnswerBytes = 16 << 20;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http = new(handler)
    {
        Timeout = Timeout.InfiniteTimeSpan,
        MaxResponseContentBufferSize = MaxAnswerBytes,
        DefaultRequestHeaders = { { "Accept", "application/json" }, { "User-Agent", "Sep2Server" } },
    };

    private readonly SemaphoreSlim _tokenTurn = new(1);
    private volatile Endpoints? _endpoints;
    private volatile Token? _token;

    /// <summary>Texts besides the client secret and the token that an error must not repeat.</summary>
    public Secret? FurtherSecret { get; init; }

    public async Task<OpenAdrVersion> VersionAsync(CancellationToken cancel) => (await EndpointsAsync(cancel)).Version;

    /// <summary>Has the version asked for again, since what answered before may have been a proxy or an older release.</summary>
    public void ForgetVersion() => _endpoints = null;

    /// <param name="path">Below the base path, with its query.</param>
    /// <exception cref="VtnException">There is no answer of success.</exception>
    public async Task<VtnAnswer> SendAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancel)
    {
        Task<VtnAnswer> SendWith(Token? token) =>
            SendAsync(method, UrlOf(path), token, body is null ? null : JsonContentOf(body), cancel);

        var token = await TokenAsync(refused: null, cancel);
        try
        {
            return await SendWith(token);
        }
        catch (VtnException refusal) when (token is not null && refusal.Status is 401 or 403)
        {
            // Some VTNs answer 403 to a token that has expired.
            return await SendWith(await TokenAsync(refused: token, cancel));
        }
    }

    public void Dispose()
    {
        _http.Dispose();
        _tokenTurn.Dispose();
    }

    private static ByteArrayContent JsonContentOf(JsonNode body) =>
        new(Encoding.UTF8.GetBytes(body.ToJsonString())) { Headers = { ContentType = new("application/json") } };

    private Uri UrlOf(string path) => new($"{access.Url.GetLeftPart(UriPartial.Path).TrimEnd('/')}/{path}");

    /// <summary>Only 3.1 has <c>auth/server</c>, so that tells the version too.</summary>
    private async Task<Endpoints> EndpointsAsync(CancellationToken cancel)
    {
        if (_endpoints is { } known)
        {
            return known;
        }

        string? named = null;
        var needsTokenUrl = access is { ClientId: not null, TokenUrl: null };
        if (access.Version is null || (access.Version == OpenAdrVersion.V31 && needsTokenUrl))
        {
            try
            {
                var answer = await SendAsync(HttpMethod.Get, UrlOf("auth/server"), null, null, cancel);
                named = answer.Json.TextOrNull("tokenURL");
            }
            catch (VtnException absent) when (absent.IsDeclined || absent.Status == 401)
            {
                // This is how a VTN of 3.0 answers.
            }
        }

        var version = access.Version ?? (named is null ? OpenAdrVersion.V30 : OpenAdrVersion.V31);
        var tokenUrl = needsTokenUrl && named is not null ? TokenUrlOf(named) : access.TokenUrl ?? UrlOf("auth/token");
        return _endpoints = new(version, tokenUrl);
    }

    private Uri TokenUrlOf(string named) =>
        Uri.TryCreate(UrlOf(""), named, out var url)
        && (url.Scheme == "https" || (url is { Scheme: "http", IsLoopback: true } && access.Url.IsLoopback))
            ? url
            : throw new VtnException(
                $"The VTN names '{JsonFields.Shown(named)}' for tokens, and the secret goes only to https. Set TokenUrl."
            );

    /// <param name="refused">A token that the VTN has not taken.</param>
    /// <returns>Null for a public server.</returns>
    private async Task<Token?> TokenAsync(Token? refused, CancellationToken cancel)
    {
        if (access.ClientId is null)
        {
            return null;
        }

        await _tokenTurn.WaitAsync(cancel);
        try
        {
            var isGood = _token is { } held && !ReferenceEquals(held, refused) && clock.GetUtcNow() < held.RenewAt;
            return isGood ? _token : _token = await FetchTokenAsync(access.ClientId, cancel);
        }
        catch (VtnException failure) when (failure.Status is not null)
        {
            // The status is not that of the request which needs the token. A 404 here must not pass for a deleted event.
            throw new VtnException(failure.Message) { IsUnreachable = true };
        }
        finally
        {
            _tokenTurn.Release();
        }
    }

    private async Task<Token> FetchTokenAsync(string clientId, CancellationToken cancel)
    {
        Dictionary<string, string> form = new()
        {
            ["grant_type"] = "client_credentials",
            ["client_id"] = clientId,
            ["client_secret"] = access.ClientSecret?.Reveal() ?? "",
        };
        if (access.Scope is { } scope)
        {
            form["scope"] = scope;
        }

        var url = (await EndpointsAsync(cancel)).TokenUrl;
        var (answer, _) = await SendAsync(HttpMethod.Post, url, null, new FormUrlEncodedContent(form), cancel);
        if (
            answer.TextOrNull("access_token") is not { Length: > 0 and <= 16_384 } text
            || text.Any(letter => letter is <= ' ' or > '~')
        )
        {
            throw new VtnException($"POST {url.AbsolutePath} was answered without a token that can be used.");
        }

        var renewAt =
            int.TryParse(answer.TextOrNull("expires_in"), out var seconds) && seconds > 0
                ? clock.GetUtcNow().AddSeconds(seconds - Math.Min(60, seconds / 2))
                : DateTimeOffset.MaxValue;
        return new(new(text), renewAt);
    }

    private async Task<VtnAnswer> SendAsync(
        HttpMethod method,
        Uri url,
        Token? token,
        HttpContent? content,
        CancellationToken cancel
    )
    {
        var what = $"{method} {url.AbsolutePath}";
        using var request = new HttpRequestMessage(method, url) { Content = content };
        request.Headers.Authorization = token is null ? null : new("Bearer", token.Text.Reveal());
        using var timeout = new CancellationTokenSource(Patience, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            using var response = await _http.SendAsync(request, either.Token);
            var bytes = await response.Content.ReadAsByteArrayAsync(either.Token);
            var json = JsonOf(bytes);
            if (!response.IsSuccessStatusCode)
            {
                var status = (int)response.StatusCode;
                throw new VtnException($"{what} was answered with {status}.{DetailOf(json, token)}", status);
            }

            return json.ValueKind != JsonValueKind.Undefined || method != HttpMethod.Get
                ? new(json, bytes.Length)
                : throw new VtnException($"{what} was answered with something other than JSON.");
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new VtnException($"{what} had no answer within {Patience.TotalSeconds} s.");
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException or InvalidDataException)
        {
            throw new VtnException($"{what} has failed: {Harmless(failure.GetBaseException().Message, token)}")
            {
                IsUnreachable =
                    failure
                        is HttpRequestException
                        {
                            HttpRequestError: HttpRequestError.NameResolutionError
                                or HttpRequestError.ConnectionError
                                or HttpRequestError.SecureConnectionError,
                        },
            };
        }
    }

    /// <returns>An undefined element for anything but JSON.</returns>
    private static JsonElement JsonOf(byte[] bytes)
    {
        try
        {
            return JsonFields.Parse(Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF'));
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private string DetailOf(JsonElement problem, Token? token) =>
        (
            problem.TextOrNull("detail")
            ?? problem.TextOrNull("error_description")
            ?? problem.TextOrNull("title")
            ?? problem.TextOrNull("error")
        )
            is { } detail
            ? $" {Harmless(detail, token)}"
            : "";

    /// <summary>A VTN's error may quote the request.</summary>
    private string Harmless(string text, Token? token)
    {
        var secrets = new[] { token?.Text, FurtherSecret, access.ClientSecret }
            .Select(secret => secret?.Reveal())
            .OfType<string>()
            .Where(secret => secret.Length > 0)
            .SelectMany(secret =>
                new[] { secret, Uri.EscapeDataString(secret).Replace("%20", "+", StringComparison.Ordinal) }
            );
        return PeerText.Printable(
            secrets.Aggregate(text, (rest, secret) => rest.Replace(secret, "(secret)", StringComparison.Ordinal))
        );
    }

    private sealed record Endpoints(OpenAdrVersion Version, Uri TokenUrl);

    private sealed record Token(Secret Text, DateTimeOffset RenewAt);
}
