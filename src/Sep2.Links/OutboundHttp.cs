namespace Sep2.Links;

/// <summary>The HTTP client for the addresses that the settings name.</summary>
internal sealed class OutboundHttp : IDisposable
{
    // Each use sets its own deadline, on the injected clock.
    public HttpClient Http { get; } =
        new(new SocketsHttpHandler { PooledConnectionLifetime = TimeSpan.FromMinutes(5), UseCookies = false })
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };

    public void Dispose() => Http.Dispose();
}
