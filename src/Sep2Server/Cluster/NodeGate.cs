using Microsoft.AspNetCore.Http;
using Sep2Server.Serving;

namespace Sep2Server.Cluster;

/// <summary>The first step of every request to a node of a cluster: it answers 503 where the node is unfit for the request.</summary>
internal sealed class NodeGate(StaleWatch watch, WriteProbe probe, ClosablePorts ports)
{
    private const string OutOfService =
        "This node has lost the database for longer than Storage:StaleSeconds, so its answers could be out of date. Use another node.";

    public async Task HandleAsync(HttpContext http, RequestDelegate next)
    {
        var isApi = http.Features.Get<AdminConnection>() is not null;
        var path = http.Request.Path;
        if (!(isApi && path.StartsWithSegments("/metrics")) && !await watch.IsCurrentAsync())
        {
            // The balancer chooses a node for each connection, so the caller's next try can reach another.
            http.Response.Headers.Connection = "close";
            await RefuseAsync(http, isApi, OutOfService);
        }
        else if (isApi && path.StartsWithSegments("/readyz") && await probe.FaultAsync() is { } fault)
        {
            await RefuseAsync(http, isApi, fault);
        }
        else if (isApi && path.StartsWithSegments("/api/v1/events"))
        {
            // On a node that is cut off, a stream would stay open and silent, and its reader would never try another node.
            using var ending = ports.Closing.Register(http.Abort);
            await next(http);
        }
        else
        {
            await next(http);
        }
    }

    private static Task RefuseAsync(HttpContext http, bool isApi, string cause)
    {
        http.Response.Headers.RetryAfter = "30";
        if (isApi)
        {
            return Results
                .Problem(cause, statusCode: StatusCodes.Status503ServiceUnavailable, type: "about:blank")
                .ExecuteAsync(http);
        }

        http.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        http.Response.Headers["Error-Cause"] = cause;
        return Task.CompletedTask;
    }
}
