using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Sep2.Csip;

/// <summary>Records a request and its answer, once it turns out to concern a device that is being traced. The answer is held back until then.</summary>
internal sealed class TracedExchange
{
    private readonly HttpContext _http;
    private readonly Traces _traces;
    private readonly List<Trace> _into = [];
    private IHttpResponseBodyFeature? _wire;

    public TracedExchange(HttpContext http, Traces traces, DeviceEntry? caller)
    {
        _http = http;
        _traces = traces;
        Concerns(caller);
    }

    /// <summary>An aggregator's request also shows in the trace of the device that it is about.</summary>
    public void Concerns(DeviceEntry? device)
    {
        if (_traces.On(device?.Key) is not { } trace || _into.Contains(trace))
        {
            return;
        }

        _into.Add(trace);
        if (_wire is null)
        {
            _wire = _http.Features.Get<IHttpResponseBodyFeature>();
            _http.Request.EnableBuffering(bufferThreshold: Node.LargestBodyBytes + 1);
            _http.Response.Body = new MemoryStream();
        }
    }

    /// <summary>Has the answer go straight out, because it is too large to hold. The trace then shows only its status.</summary>
    public void LetAnswerPass()
    {
        if (_wire is not null)
        {
            _http.Features.Set(_wire);
        }
    }

    public async Task EndAsync()
    {
        if (_wire is null)
        {
            return;
        }

        var request = _http.Request;
        var response = _http.Response;
        await response.BodyWriter.FlushAsync();
        var received = new byte[Math.Min(request.Body.Position, Trace.MaxCharacters + 1)];
        var reply = (response.Body as MemoryStream)?.ToArray() ?? [];
        request.Body.Position = 0;
        await request.Body.ReadExactlyAsync(received);
        foreach (var trace in _into)
        {
            trace.Add(
                sent: false,
                $"{request.Method} {request.Path}{request.QueryString}",
                Encoding.UTF8.GetString(received)
            );
            trace.Add(
                sent: true,
                $"{response.StatusCode} {response.Headers.Location}{response.Headers["Error-Cause"]}".TrimEnd(),
                Encoding.UTF8.GetString(reply)
            );
        }

        _http.Features.Set(_wire);
        if (reply.Length > 0)
        {
            await response.BodyWriter.WriteAsync(reply);
        }
    }
}
