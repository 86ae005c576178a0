using System.Net.Mime;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>Streams a file's content, or one range of it.</summary>
internal sealed class FileDownloads(FileContents contents)
{
    /// <summary>Each holds one chunk in memory. Further devices get 503, which a FileStatus does not count as a failure.</summary>
    public const int MaxAtOnce = 256;

    /// <summary>So that one client cannot take them all. An aggregator loads for many devices.</summary>
    public const int MaxAtOnceForClient = 16;

    private readonly Dictionary<string, int> _running = [];
    private int _total;

    public async Task AnswerAsync(Place<HostedFile> at, HttpContext http)
    {
        var content = at.Subject.Content!;
        var tag = $"\"{content.Sha256}\"";
        var range = RangeOf(http, content.Size, tag);
        var (first, last) = range ?? (0, content.Size - 1);
        var client = at.Call.Caller.Peer.ToString();
        Enter(client);
        try
        {
            var response = http.Response;
            response.StatusCode = range is null ? StatusCodes.Status200OK : StatusCodes.Status206PartialContent;
            response.ContentType = MediaTypeNames.Application.Octet;
            response.ContentLength = last - first + 1;
            response.Headers.AcceptRanges = "bytes";
            response.Headers.ETag = tag;
            response.Headers.ContentRange = range is null ? null : $"bytes {first}-{last}/{content.Size}";
            if (!HttpMethods.IsHead(http.Request.Method))
            {
                await SendAsync(http, content, first, last - first + 1);
            }
        }
        finally
        {
            Leave(client);
        }
    }

    /// <returns>Null for the whole file.</returns>
    private static (long First, long Last)? RangeOf(HttpContext http, long size, string tag)
    {
        var headers = http.Request.Headers;
        if (headers.Range.Count == 0 || (headers.IfRange.Count > 0 && headers.IfRange != tag))
        {
            return null;
        }

        if (
            !RangeHeaderValue.TryParse(headers.Range.ToString(), out var parsed)
            || !parsed.Unit.Equals("bytes", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw Refused.Format(
                "The Range header is not of the form bytes=FIRST-LAST, with FIRST no higher than LAST."
            );
        }

        if (parsed.Ranges.Count != 1)
        {
            throw Unsatisfiable(http, size, "The Range header has several ranges. Ask for one at a time.");
        }

        // Without a first byte, the number is how many are wanted from the end.
        var wanted = parsed.Ranges.Single();
        var first = wanted.From ?? Math.Max(0, size - wanted.To!.Value);
        var last = wanted.From is null ? size - 1 : Math.Min(wanted.To ?? size, size - 1);
        return first < size
            ? (first, last)
            : throw Unsatisfiable(http, size, $"The Range lies beyond the file, which has {size} bytes.");
    }

    private static Refused Unsatisfiable(HttpContext http, long size, string cause)
    {
        http.Response.Headers.ContentRange = $"bytes */{size}";
        return new(StatusCodes.Status416RangeNotSatisfiable, ReasonCode.Values, cause);
    }

    private async Task SendAsync(HttpContext http, FileContent content, long offset, long length)
    {
        // The request gives up its turn on the processors at its first wait, and the store may answer without one.
        await Task.Yield();
        try
        {
            await contents.CopyAsync(content, offset, length, http.Response.Body, http.RequestAborted);
        }
        catch (Exception failure) when (failure is FleetException or StoreException && !http.Response.HasStarted)
        {
            http.Response.Clear();
            throw;
        }
        catch (Exception failure) when (failure is FleetException or StoreException or OperationCanceledException)
        {
            // Once bytes are out, only a broken connection can tell the device that the rest is missing.
            http.Abort();
        }
    }

    private void Enter(string client)
    {
        lock (_running)
        {
            var own = _running.GetValueOrDefault(client);
            if (_total >= MaxAtOnce || own >= MaxAtOnceForClient)
            {
                throw Refused.Overloaded(Admission.Busy);
            }

            _running[client] = own + 1;
            _total++;
        }
    }

    private void Leave(string client)
    {
        lock (_running)
        {
            _total--;
            if (--_running[client] == 0)
            {
                _running.Remove(client);
            }
        }
    }
}
