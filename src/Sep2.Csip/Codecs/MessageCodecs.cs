using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Sep2.Csip;

/// <summary>Chooses the codec for a request's body, for its answer, and for a subscription's notifications.</summary>
internal sealed class MessageCodecs(IEnumerable<IMessageCodec> codecs)
{
    private readonly IMessageCodec[] _codecs = [.. codecs];

    private IMessageCodec Default => _codecs[0];

    private string MediaTypes => string.Join(" or ", _codecs.Select(codec => codec.MediaType.Name));

    /// <exception cref="Refused">No codec reads the request's Content-Type.</exception>
    public IMessageCodec ForBody(HttpRequest request) =>
        FindFor(request.ContentType)
        ?? throw Refused.Format(
            $"Send the body with Content-Type: {MediaTypes}.",
            StatusCodes.Status415UnsupportedMediaType
        );

    /// <exception cref="Refused">The client accepts nothing that a codec writes.</exception>
    public IMessageCodec ForAnswer(HttpRequest request) =>
        FindAccepted(request)
        ?? throw Refused.Format($"Only {MediaTypes} is served.", StatusCodes.Status406NotAcceptable);

    /// <summary>An Error is sent even to a client that accepts nothing that a codec writes.</summary>
    public IMessageCodec ForError(HttpRequest request) => FindAccepted(request) ?? Default;

    /// <exception cref="Refused">No codec writes the Subscription's <c>encoding</c>.</exception>
    public IMessageCodec ForNotifications(byte encoding)
    {
        if (Array.Find(_codecs, codec => codec.SubscriptionEncoding == encoding) is { } found)
        {
            return found;
        }

        var names = string.Join(" or ", _codecs.Select(codec => codec.Name));
        var numbers = string.Join(" or ", _codecs.Select(codec => codec.SubscriptionEncoding));
        throw Refused.Value($"Notifications are sent in {names} only, which is encoding {numbers}.");
    }

    /// <returns>Null if no codec reads the Content-Type.</returns>
    public IMessageCodec? FindFor(string? contentType) =>
        string.IsNullOrEmpty(contentType) ? Default : Find(contentType.Split(';')[0].AsSpan().Trim());

    private IMessageCodec? FindAccepted(HttpRequest request)
    {
        var accept = request.Headers.Accept;
        if (accept.Count == 0)
        {
            return Default;
        }

        // Most clients name one type and nothing else, which needs no parsing.
        if (accept.Count == 1 && Find(accept[0]) is { } named)
        {
            return named;
        }

        var ranges = request.GetTypedHeaders().Accept;
        return ranges.Count == 0 ? Default : FindPreferred(ranges);
    }

    /// <summary>
    /// The highest quality wins. At one quality a named type wins over a wildcard, and then the codec that was
    /// registered first. So a client that likes XML as much as EXI is served XML.
    /// </summary>
    private IMessageCodec? FindPreferred(IList<MediaTypeHeaderValue> ranges)
    {
        IMessageCodec? preferred = null;
        var best = (Quality: 0.0, IsNamed: true, Seniority: 0);
        foreach (var range in ranges)
        {
            var codec = range.MatchesAllSubTypes ? Default : Find(range.MediaType.AsSpan());
            var rank = (
                Quality: range.Quality ?? 1,
                IsNamed: !range.MatchesAllSubTypes,
                Seniority: -Array.IndexOf(_codecs, codec)
            );
            if (codec is not null && rank.CompareTo(best) > 0)
            {
                preferred = codec;
                best = rank;
            }
        }

        return preferred;
    }

    private IMessageCodec? Find(ReadOnlySpan<char> mediaType)
    {
        foreach (var codec in _codecs)
        {
            if (codec.Handles(mediaType))
            {
                return codec;
            }
        }

        return null;
    }
}
