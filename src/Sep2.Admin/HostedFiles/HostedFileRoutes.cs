using System.Net.Mime;
using Microsoft.AspNetCore.Http.Features;

namespace Sep2.Admin;

internal static class HostedFileRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var files = api.MapGroup("/files").WithTags("Files");
        files
            .MapPost("", CreateAsync)
            .Creates<HostedFileView>()
            .WithSummary("Describe a firmware or configuration file, and choose its devices");
        files
            .MapGet("", (Query<Paging> query, FileIndex fileIndex, DeviceIndex deviceIndex, GroupIndex groupIndex) =>
                query.Value.ById(
                    fileIndex.All,
                    file => file.Id,
                    file => new HostedFileView(file, deviceIndex, groupIndex.Tree)
                )
            )
            .WithSummary("List files");
        files.MapGet("/{id}", Show).WithSummary("Show a file");
        files.MapPatch("/{id}", UpdateAsync).WithSummary("Change a file's devices, or when they activate it");
        files
            .MapDelete("/{id}", async (string id, Actor actor, FileCommands commands) =>
            {
                await commands.DeleteAsync(actor, IdOf(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a file and its content");
        files
            .MapPut("/{id}/content", UploadAsync)
            .WithMetadata(new BinaryDescription())
            .WithSummary("Upload a file's content, after which its devices are offered it");
        files
            .MapGet("/{id}/content", Download)
            .Produces<byte[]>(contentType: MediaTypeNames.Application.Octet)
            .WithSummary("Download a file's content");
        files
            .MapGet(
                "/{id}/deliveries",
                async (string id, Query<FileDeliveryFilter> query, FileIndex fileIndex, FileQueries queries) =>
                    FileDeliveriesView.Of(await queries.DeliveriesAsync(fileIndex.ById(id)), query.Value)
            )
            .WithSummary("How far each device is with a file");
    }

    public static HostedFile ById(this FileIndex fileIndex, string id) =>
        fileIndex.Find(IdOf(id)) ?? throw NotFound(id);

    private static Id<HostedFile> IdOf(string id) => Id.TryParse<HostedFile>(id) ?? throw NotFound(id);

    private static FleetException NotFound(string id) =>
        FleetException.NotFound("file", id[..Math.Min(id.Length, Id.MaxLength)]);

    private static HostedFileView Show(
        string id,
        FileIndex fileIndex,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex
    ) => new(fileIndex.ById(id), deviceIndex, groupIndex.Tree);

    private static async Task<IResult> CreateAsync(
        Body<HostedFileBody> body,
        Actor actor,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        FileCommands commands
    )
    {
        var wanted = body.Read().ToFile(deviceIndex, groupIndex.Tree, actor.Scope) with
        {
            Request = Bodies.Digest(body.Json),
        };
        var (file, isNew) = await commands.CreateAsync(actor, wanted);
        return Routes.Created(isNew, $"/files/{file.Id}", new HostedFileView(file, deviceIndex, groupIndex.Tree));
    }

    private static async Task<HostedFileView> UpdateAsync(
        string id,
        Body<FileRolloutBody> body,
        Actor actor,
        FileIndex fileIndex,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        FileCommands commands
    )
    {
        await commands.UpdateAsync(actor, IdOf(id), file =>
            body.Patch(FileRolloutBody.Of(file, deviceIndex, groupIndex.Tree))
                .ApplyTo(file, deviceIndex, groupIndex.Tree, actor.Scope)
        );
        return Show(id, fileIndex, deviceIndex, groupIndex);
    }

    private static async Task<HostedFileView> UploadAsync(
        string id,
        HttpContext http,
        Query<UploadQuery> query,
        Actor actor,
        FileIndex fileIndex,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        FileCommands commands
    )
    {
        if (http.Request.ContentLength > FileContents.MaxBytes)
        {
            throw new BadHttpRequestException(FileContents.TooLarge().Message, StatusCodes.Status413PayloadTooLarge);
        }

        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
        {
            // The content counts its own bytes, without those of a chunked encoding.
            limit.MaxRequestBodySize = null;
        }

        await commands.UploadAsync(actor, IdOf(id), http.Request.Body, query.Value.Sha256, http.RequestAborted);
        return Show(id, fileIndex, deviceIndex, groupIndex);
    }

    private static IResult Download(string id, HttpContext http, FileIndex fileIndex, FileContents contents)
    {
        var content = fileIndex.ById(id).Content
            ?? throw new FleetException(Refusal.NotFound, null, $"File '{id}' has no content yet.");
        return Results.Stream(
            body => contents.CopyAsync(content, 0, content.Size, body, http.RequestAborted),
            MediaTypeNames.Application.Octet,
            fileDownloadName: id
        );
    }

    /// <param name="Sha256">In hex. Content with another digest is refused.</param>
    private sealed record UploadQuery(string? Sha256);
}

/// <summary>Tells the OpenAPI document that a route takes any bytes.</summary>
internal sealed record BinaryDescription;
