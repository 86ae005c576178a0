using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>Where the host hands over IEEE 2030.5 requests.</summary>
public sealed class CsipEndpoint
{
    private readonly RequestPipeline _pipeline;

    internal CsipEndpoint(RequestPipeline pipeline) => _pipeline = pipeline;

    /// <summary>Answers a peer whose identity the connection has proved.</summary>
    public Task HandleAsync(HttpContext http, Peer peer) => _pipeline.HandleAsync(http, peer, null);

    /// <summary>Answers a peer that a proxy names in a header.</summary>
    public Task HandleAsync(HttpContext http, ProxyAccess proxy) => _pipeline.HandleAsync(http, null, proxy);
}
