using Microsoft.AspNetCore.WebUtilities;

namespace Sep2.Admin;

/// <summary>An RFC 9457 problem document.</summary>
/// <param name="Field">The field at fault, such as <c>modes.fixedWPct</c> or <c>[2].start</c>.</param>
/// <param name="Problems">In a file, each by row and column.</param>
internal sealed record Problem(
    string Type,
    string Title,
    int Status,
    string Detail,
    string? Field,
    IReadOnlyList<CellProblem>? Problems = null
);

internal static class Problems
{
    public const string MediaType = "application/problem+json";

    public static async Task CatchAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            http.Response.Headers.XContentTypeOptions = "nosniff";
            await next(http);
            if (
                http.Response is
                {
                    HasStarted: false,
                    StatusCode: StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed
                }
            )
            {
                await WriteAsync(
                    http,
                    http.Response.StatusCode,
                    null,
                    $"There is no such route. They are listed in {DescriptionRoutes.DocumentPath}, and at /reference."
                );
            }
        }
        catch (FleetException refusal) when (!http.Response.HasStarted)
        {
            await WriteAsync(http, StatusOf(refusal.Refusal), refusal.Field, refusal.Message);
        }
        catch (ExpiredCursorException expired) when (!http.Response.HasStarted)
        {
            await WriteAsync(http, StatusCodes.Status410Gone, "cursor", $"{expired.Message} {FeedCursors.Remedy}");
        }
        catch (BadHttpRequestException bad) when (!http.Response.HasStarted)
        {
            await WriteAsync(http, bad.StatusCode, null, bad.Message);
        }
        catch (Exception failure) when (failure is StoreException or Sep2.Pki.PkiException && !http.Response.HasStarted)
        {
            http.Response.Headers.RetryAfter = "30";
            await WriteAsync(http, StatusCodes.Status503ServiceUnavailable, null, failure.Message);
        }
    }

    public static Task WriteAsync(HttpContext http, int status, string? field, string detail)
    {
        if (http.GetEndpoint()?.Metadata.GetMetadata<ConsolePage>() is not null)
        {
            return ConsolePage.RenderAsync<Pages.Refused>(
                http,
                status,
                new()
                {
                    [nameof(Pages.Refused.Title)] = ReasonPhrases.GetReasonPhrase(status),
                    [nameof(Pages.Refused.Detail)] = detail,
                }
            );
        }

        http.Response.StatusCode = status;
        return http.Response.WriteAsJsonAsync(
            new Problem("about:blank", ReasonPhrases.GetReasonPhrase(status), status, detail, field),
            ApiJson.Options,
            MediaType
        );
    }

    private static int StatusOf(Refusal refusal) =>
        refusal switch
        {
            Refusal.NotFound => StatusCodes.Status404NotFound,
            Refusal.Conflict => StatusCodes.Status409Conflict,
            Refusal.Forbidden => StatusCodes.Status403Forbidden,
            Refusal.Stale => StatusCodes.Status412PreconditionFailed,
            _ => StatusCodes.Status400BadRequest,
        };
}
