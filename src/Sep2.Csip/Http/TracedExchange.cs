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

    /// <param name="edition">The edition that the client is served.</param>
    public async Task EndAsync(MessageCodecs codecs, Edition edition)
    {
        if (_wire is null)
        {
            return;
        }

        var request = _http.Request;
        var response = _http.Response;
        await response.BodyWriter.FlushAsync();
        var received = new byte[request.Body.Position];
        var reply = (response.Body as MemoryStream)?.ToArray() ?? [];
        request.Body.Position = 0;
        await request.Body.ReadExactlyAsync(received);
        var receivedText = Readable(received, codecs.FindFor(request.ContentType), edition);
        var replyText = Readable(reply, codecs.FindFor(response.ContentType), edition);
        foreach (var trace in _into)
        {
            trace.Add(sent: false, $"{request.Method} {request.Path}{request.QueryString}", receivedText);
            trace.Add(
                sent: true,
                $"{response.StatusCode} {response.Headers.Location}{response.Headers["Error-Cause"]}".TrimEnd(),
                replyText
            );
        }

        _http.Features.Set(_wire);
        if (reply.Length > 0)
        {
            await response.BodyWriter.WriteAsync(reply);
        }
    }

    /// <summary>Gzip and EXI are shown as the XML that they stand for, or in hex if they cannot be decoded.</summary>
    private static string Readable(byte[] body, IMessageCodec? codec, Edition edition)
    {
        try
        {
            var unpacked = Gzip.Unpack(body, Node.LargestBodyBytes);
            var text = codec?.ToXml(unpacked, edition, Node.LargestBodyBytes) ?? unpacked;
            return Encoding.UTF8.GetString(Beginning(text));
        }
        catch (Exception fault) when (fault is Refused or SepXmlException)
        {
            return Convert.ToHexString(Beginning(body));
        }

        static ReadOnlySpan<byte> Beginning(byte[] bytes) =>
            bytes.AsSpan(0, Math.Min(bytes.Length, Trace.MaxCharacters + 1));
    }
}
