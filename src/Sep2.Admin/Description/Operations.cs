using System.Net.Mime;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.OpenApi;

namespace Sep2.Admin;

/// <summary>Describes a route from its metadata.</summary>
internal sealed class Operations
{
    private const string Token = "token";
    private const string Workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

    private readonly OpenApiDocument _document;
    private readonly Schemas _schemas;
    private readonly EventSchemas _events;
    private readonly VersionedRecords _versioned;

    public Operations(OpenApiDocument document, Schemas schemas, EventSchemas events, VersionedRecords versioned)
    {
        (_document, _schemas, _events, _versioned) = (document, schemas, events, versioned);
        document.AddComponent(Token, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        document.AddComponent(
            nameof(Problem),
            new OpenApiResponse
            {
                Description = "A refusal, with its cause",
                Content = Content(Problems.MediaType, schemas.Of(typeof(Problem), Usage.Answer)),
            }
        );
    }

    public OpenApiOperation Of(RouteEndpoint route)
    {
        var metadata = route.Metadata;
        var operation = new OpenApiOperation
        {
            OperationId = OperationIds.Of(route.Method(), route.Path()),
            Summary = metadata.GetMetadata<IEndpointSummaryMetadata>()?.Summary,
            Description = metadata.GetMetadata<IEndpointDescriptionMetadata>()?.Description,
            Tags = TagsOf(metadata.GetMetadata<ITagsMetadata>()?.Tags ?? []),
            Parameters = [.. ParametersOf(route)],
            RequestBody = BodyOf(route),
            Responses = [],
        };
        foreach (
            var answers in metadata
                .GetOrderedMetadata<IProducesResponseTypeMetadata>()
                .GroupBy(answer => answer.StatusCode)
        )
        {
            operation.Responses[$"{answers.Key}"] = ResponseOf(route, answers);
        }

        operation.Responses["default"] = new OpenApiResponseReference(nameof(Problem), _document);
        if (metadata.GetMetadata<IAllowAnonymous>() is null)
        {
            operation.Security = [new() { [new(Token, _document)] = [] }];
        }

        return operation;
    }

    /// <summary>The request that the server sends to a webhook's URL.</summary>
    public OpenApiOperation OfWebhook() =>
        new()
        {
            OperationId = "receiveFeed",
            Summary = "What a webhook's URL is sent: the next items of the feed",
            Tags = TagsOf(["Feed"]),
            Parameters =
            [
                Text("webhook-id", ParameterLocation.Header, "The same when the batch is sent again"),
                Text("webhook-timestamp", ParameterLocation.Header, "In Unix seconds"),
                Text("webhook-signature", ParameterLocation.Header, "As in Standard Webhooks"),
            ],
            RequestBody = new OpenApiRequestBody
            {
                Required = true,
                Content = Content(WebhookMessage.MediaType, Schemas.ArrayOf(_events.DescribeCloudEvents())),
            },
            Responses = new()
            {
                ["2XX"] = new OpenApiResponse
                {
                    Description = "Taken. After any other answer, the batch is sent again.",
                },
            },
        };

    private static Dictionary<string, OpenApiMediaType> Content(string mediaType, IOpenApiSchema schema) =>
        new() { [mediaType] = new() { Schema = schema } };

    private static OpenApiSchema File(string mediaType) =>
        new()
        {
            Type = JsonSchemaType.String,
            Format = mediaType is MediaTypeNames.Text.Csv or MediaTypeNames.Application.Xml ? null : "binary",
        };

    private static OpenApiParameter Text(string name, ParameterLocation place, string? description = null) =>
        new()
        {
            Name = name,
            In = place,
            Required = place == ParameterLocation.Path,
            Description = description,
            Schema = new OpenApiSchema { Type = JsonSchemaType.String },
        };

    private HashSet<OpenApiTagReference> TagsOf(IEnumerable<string> names)
    {
        _document.Tags ??= new HashSet<OpenApiTag>();
        _document.Tags.UnionWith(names.Select(name => new OpenApiTag { Name = name }));
        return [.. names.Select(name => new OpenApiTagReference(name, _document))];
    }

    private IEnumerable<IOpenApiParameter> ParametersOf(RouteEndpoint route)
    {
        foreach (var part in route.RoutePattern.Parameters)
        {
            yield return Text(part.Name, ParameterLocation.Path);
        }

        var queries = route.Metadata.GetOrderedMetadata<QueryDescription>();
        foreach (var property in queries.SelectMany(query => ApiJson.Options.GetTypeInfo(query.Type).Properties))
        {
            yield return new OpenApiParameter
            {
                Name = property.Name,
                In = ParameterLocation.Query,
                Required = property.IsRequired,
                Schema = _schemas.Of(property.PropertyType, Usage.Request),
            };
        }

        if (queries.Any(query => query.Type == typeof(EventQuery)))
        {
            yield return Text("Last-Event-ID", ParameterLocation.Header, "The id of the last event that was read");
        }

        if (_versioned.Of(route) is not null && !HttpMethods.IsGet(route.Method()))
        {
            yield return Text(
                "If-Match",
                ParameterLocation.Header,
                "An ETag. If the record has changed since, the answer is 412."
            );
        }
    }

    private OpenApiRequestBody? BodyOf(RouteEndpoint route)
    {
        if (route.Metadata.GetMetadata<FileDescription>() is { } file)
        {
            return new()
            {
                Required = true,
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    [MediaTypeNames.Text.Csv] = new()
                    {
                        Schema = File(MediaTypeNames.Text.Csv),
                        Example = file.Example,
                    },
                    [Workbook] = new() { Schema = File(Workbook) },
                },
            };
        }

        if (route.Metadata.GetMetadata<BinaryDescription>() is not null)
        {
            const string Bytes = MediaTypeNames.Application.Octet;
            return new() { Required = true, Content = Content(Bytes, File(Bytes)) };
        }

        if (route.Metadata.GetMetadata<BodyDescription>() is not { } body)
        {
            return null;
        }

        var usage = HttpMethods.IsPatch(route.Method()) ? Usage.Patch : Usage.Request;
        var content = Content(MediaTypeNames.Application.Json, JsonOf(route, [body.Type], usage));
        content[MediaTypeNames.Application.Json].Example = Examples.Of(body.Type);
        return new() { Required = true, Content = content };
    }

    private OpenApiResponse ResponseOf(RouteEndpoint route, IGrouping<int, IProducesResponseTypeMetadata> answers)
    {
        var response = new OpenApiResponse { Description = ReasonPhrases.GetReasonPhrase(answers.Key) };
        var byMediaType = answers
            .SelectMany(answer => answer.ContentTypes.Select(mediaType => (MediaType: mediaType, answer.Type)))
            .ToLookup(answer => answer.MediaType, answer => answer.Type!);
        if (byMediaType.Count > 0)
        {
            response.Content = byMediaType.ToDictionary(
                types => types.Key,
                types => new OpenApiMediaType
                {
                    Schema = types.Key switch
                    {
                        MediaTypeNames.Application.Json => JsonOf(route, types.Distinct(), Usage.Answer),
                        MediaTypeNames.Text.EventStream => _events.DescribeStream(),
                        _ => File(types.Key),
                    },
                }
            );
        }

        if ((_versioned.Of(route) ?? _versioned.CreatedBy(route)) is not null)
        {
            var tag = new OpenApiHeader
            {
                Description = "The version of the stored record, for If-Match",
                Schema = new OpenApiSchema { Type = JsonSchemaType.String },
            };
            response.Headers = new Dictionary<string, IOpenApiHeader> { ["ETag"] = tag };
        }

        return response;
    }

    private IOpenApiSchema JsonOf(RouteEndpoint route, IEnumerable<Type> types, Usage usage)
    {
        var forms = types.Select(type => _schemas.Of(type, usage)).ToList();
        if (route.Metadata.GetMetadata<ArrayDescription>() is not null)
        {
            forms.AddRange(forms.ConvertAll(Schemas.ArrayOf));
        }

        return Schemas.AnyOf(forms);
    }
}
