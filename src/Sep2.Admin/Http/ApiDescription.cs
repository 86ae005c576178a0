using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Sep2.Admin;

/// <summary>What the OpenAPI generator cannot see by itself.</summary>
internal static class ApiDescription
{
    private const string Token = "token";

    public static void Configure(OpenApiOptions options) =>
        options
            .AddSchemaTransformer(
                (schema, context, _) =>
                {
                    DescribeScalar(
                        schema,
                        Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type
                    );

                    // An optional protocol lists null among its choices, as the generator does for an optional enum.
                    if (
                        context.JsonPropertyInfo is { IsGetNullable: true }
                        && context.JsonTypeInfo.Type == typeof(LinkProtocol)
                    )
                    {
                        schema.Enum!.Add(null!);
                    }

                    // The generator requires every parameter of a record, but a null is left out of an answer.
                    schema.Required?.ExceptWith(
                        context.JsonTypeInfo.Properties.Where(IsLeftOutIfNull).Select(property => property.Name)
                    );
                    return Task.CompletedTask;
                }
            )
            .AddOperationTransformer(DescribeAsync)
            .AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info = new()
                    {
                        Title = "Sep2Server",
                        Version = "1",
                        Description = "Positive power flows out towards the grid. Times are RFC 3339.",
                    };
                    document.Servers = [];
                    document.AddComponent(
                        Token,
                        new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                    );
                    return Task.CompletedTask;
                }
            )
            .CreateSchemaReferenceId = shape =>
            IsText(Nullable.GetUnderlyingType(shape.Type) ?? shape.Type)
                ? null
                : OpenApiOptions.CreateDefaultSchemaReferenceId(shape);

    private static bool IsLeftOutIfNull(JsonPropertyInfo property) =>
        property.IsGetNullable && property.AttributeProvider?.IsDefined(typeof(JsonIgnoreAttribute), false) != true;

    private static bool IsText(Type type) =>
        new TextConverterFactory().CanConvert(type)
        || type == typeof(DateTimeOffset)
        || type == typeof(Digits)
        || type == typeof(PinJson);

    private static void DescribeScalar(OpenApiSchema schema, Type type)
    {
        if (type == typeof(ModesJson))
        {
            ModesSchema.Describe(schema);
        }
        else if (type == typeof(LinkProtocol))
        {
            schema.Type = JsonSchemaType.String;
            schema.Enum = [.. LinkProtocol.All.Select(protocol => protocol.Name)];
        }
        else if (IsText(type))
        {
            schema.Type =
                type == typeof(Digits) || type == typeof(PinJson)
                    ? JsonSchemaType.String | JsonSchemaType.Integer
                    : JsonSchemaType.String;
            schema.Format = type == typeof(DateTimeOffset) ? "date-time" : null;
            schema.Enum = type == typeof(Profile) ? [.. Profile.All.Select(profile => profile.ToString())] : null;
        }
        else if (type == typeof(TlsJson))
        {
            schema.Type = JsonSchemaType.Boolean | JsonSchemaType.Object;
            schema.Properties = new Dictionary<string, IOpenApiSchema>
            {
                ["certificate"] = new OpenApiSchema { Type = JsonSchemaType.String },
            };
        }
        else if (type.IsEnum)
        {
            schema.Type = JsonSchemaType.String;
        }
    }

    private static async Task DescribeAsync(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken cancel
    )
    {
        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        foreach (
            var property in metadata
                .OfType<QueryDescription>()
                .SelectMany(query => ApiJson.Options.GetTypeInfo(query.Type).Properties)
        )
        {
            var schema = await context.GetOrCreateSchemaAsync(
                Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType,
                null,
                cancel
            );
            (operation.Parameters ??= []).Add(
                new OpenApiParameter
                {
                    Name = property.Name,
                    In = ParameterLocation.Query,
                    Required = property.IsRequired,
                    Schema = schema,
                }
            );
        }

        foreach (var body in metadata.OfType<BodyDescription>())
        {
            operation.RequestBody = new OpenApiRequestBody
            {
                Required = true,
                Content = await ContentAsync("application/json", body.Type),
            };
        }

        foreach (var file in metadata.OfType<FileDescription>())
        {
            operation.RequestBody = new OpenApiRequestBody
            {
                Required = true,
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    ["text/csv"] = new() { Example = file.Example },
                    ["application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"] = new(),
                },
            };
        }

        context.Document!.AddComponent(
            nameof(Problem),
            new OpenApiResponse
            {
                Description = "A refusal, with its cause",
                Content = await ContentAsync(Problems.MediaType, typeof(Problem)),
            }
        );
        (operation.Responses ??= [])["default"] = new OpenApiResponseReference(nameof(Problem), context.Document);
        operation.Security = metadata.OfType<IAllowAnonymous>().Any()
            ? null
            : [new() { [new(Token, context.Document)] = [] }];

        async Task<Dictionary<string, OpenApiMediaType>> ContentAsync(string mediaType, Type type)
        {
            var schema = await context.GetOrCreateSchemaAsync(type, null, cancel);
            return new()
            {
                [mediaType] = new() { Schema = schema, Example = Examples.Of(type) },
            };
        }
    }
}
